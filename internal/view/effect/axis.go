package effect

import "math"

// axis is one variable's part of the model: curves that are orthonormal over its range and have a
// mean of 0, each with the variance that its coefficient is thought to have.
type axis struct {
	unordered bool
	curves    [][]float64 // their heights at each run
	weights   []float64
}

// newAxis uses Legendre polynomials up to a degree, or for levels the cosines, which span any values.
func newAxis(levels, degree int, places []float64) *axis {
	a := &axis{unordered: levels > 0}
	if a.unordered {
		degree = levels - 1
	}
	a.weights = make([]float64, degree)
	for _, at := range places {
		heights := make([]float64, degree)
		t := 2*at - 1
		before, now := 1.0, t
		for k := range heights {
			n := float64(k + 1)
			if heights[k] = now * math.Sqrt(2*n+1); a.unordered {
				heights[k] = math.Sqrt2 * math.Cos(math.Pi*n*at)
			}
			before, now = now, ((2*n+1)*t*now-n*before)/(n+1)
		}
		a.curves = append(a.curves, heights)
	}
	return a
}

// An axis has three settings, all logarithms: the weight of its slope, that of its bend, and the power of
// the degree by which the weights of higher polynomials fall. Levels use only the first.
const (
	slope = iota
	bend
	decay
	settingsPerAxis
)

// set works out the weights, and returns how the logarithm of each changes with each setting.
func (a *axis) set(settings []float64) (rates [][settingsPerAxis]float64) {
	rates = make([][settingsPerAxis]float64, len(a.weights))
	for k := range a.weights {
		switch fall := math.Exp(settings[decay]) * math.Log(float64(k+1)/2); {
		case a.unordered:
			a.weights[k], rates[k][slope] = math.Exp(settings[slope])/float64(len(a.weights)), 1
		case k == 0:
			a.weights[k], rates[k][slope] = math.Exp(settings[slope]), 1
		default:
			a.weights[k], rates[k][bend], rates[k][decay] = math.Exp(settings[bend]-fall), 1, -fall
		}
	}
	return rates
}

// pairs holds a number for each two runs: the upper half of a symmetric matrix, row by row.
type pairs []float64

func newPairs(runs int) pairs { return make(pairs, runs*(runs+1)/2) }

// gram sums, for each two runs, the products of the curves' heights times a power of their weights.
// With a power of 1 that is the axis's covariance. Each higher power integrates it against itself once more.
func (a *axis) gram(power float64, into pairs) {
	weights, scaled, at := make([]float64, len(a.weights)), make([]float64, len(a.weights)), 0
	for k, w := range a.weights {
		weights[k] = math.Pow(w, power)
	}
	for i, first := range a.curves {
		for k, w := range weights {
			scaled[k] = w * first[k]
		}
		for _, second := range a.curves[i:] {
			var sum float64
			for k, height := range second[:len(scaled)] {
				sum += scaled[k] * height
			}
			into[at] = sum
			at++
		}
	}
}

// forms sums, for each curve, the products of its heights at each two runs times their factor.
func (a *axis) forms(factors pairs) []float64 {
	sums, row, at := make([]float64, len(a.weights)), make([]float64, len(a.weights)), 0
	for i, first := range a.curves {
		clear(row)
		for _, second := range a.curves[i:] {
			factor := factors[at]
			for k, height := range second[:len(row)] {
				row[k] += factor * height
			}
			at++
		}
		for k, height := range first {
			sums[k] += height * row[k]
		}
	}
	return sums
}
