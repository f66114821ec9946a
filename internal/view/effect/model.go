package effect

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	fitSteps   = 30
	leastNoise = 1e-7 // keeps the covariance far enough from singular
)

// priors are on each setting of an axis: what is usual, its standard deviation, and how far one axis strays from the others.
// Without them, a few runs would be enough to rule a variable out. Weights stay below 1: more would say that
// variables do more together than alone, which explains any jump, and at 1 two levels give a factor of 0.
var priors = [settingsPerAxis]struct{ usual, deviation, stray, most float64 }{
	slope: {-3, 3, 2.5, -0.1}, bend: {-4, 3, 2.5, -0.1}, decay: {1.4, 0.7, 0.5, 4},
}

// model is a Gaussian process whose covariance is scale × (Π(1 + an axis's covariance) + noise). Multiplied
// out, that has one independent term for each set of variables, which is just how Sobol splits a function.
type model struct {
	axes         []*axis
	values       *mat.VecDense
	scale, noise float64

	grams    []pairs // of each axis
	combined pairs   // Π(1 + gram) − 1
	inverse  mat.SymDense
	loads    mat.VecDense // inverse × values
}

// fit returns the model with the most probable settings, or nil if there is none.
func fit(levels []int, places [][]float64, values []float64) *model {
	m := &model{values: mat.NewVecDense(len(values), values), combined: newPairs(len(values))}
	degree := min(max(120/len(levels), 4), 12)
	var start []float64
	for i, n := range levels {
		column := make([]float64, len(places))
		for run, place := range places {
			column[run] = place[i]
		}
		m.axes, m.grams = append(m.axes, newAxis(n, degree, column)), append(m.grams, newPairs(len(values)))
		weight := math.Log(0.1 / float64(len(levels)))
		start = append(start, weight, weight-1, priors[decay].usual)
	}
	if !m.tune(append(start, math.Log(1e-3))) {
		return nil
	}
	return m
}

// tune improves the settings by Rprop. That uses only the gradient's signs, so it takes a fixed time,
// and the rounding errors of a nearly singular covariance do not stall it as they do a line search.
func (m *model) tune(settings []float64) bool {
	best, least := slices.Clone(settings), math.Inf(1)
	gradient, moves := make([]float64, len(settings)), make([]float64, len(settings))
	for range fitSteps {
		cost := m.set(settings, gradient)
		if !defined(cost) {
			break
		}
		if cost < least {
			best, least = slices.Clone(settings), cost
		}
		for i, g := range gradient {
			size := min(1.3*math.Abs(moves[i]), 2)
			if moves[i]*g > 0 { // it has gone too far
				size = math.Abs(moves[i]) / 2
			}
			moves[i] = -math.Copysign(cmp.Or(size, 0.4), g)
		}
		floats.Add(settings, moves)
		for i := range len(settings) - 1 {
			settings[i] = min(settings[i], priors[i%settingsPerAxis].most)
		}
	}
	return defined(m.set(best, gradient))
}

// set takes on the axes' settings, followed by the logarithm of the noise. It returns how
// improbable they are, as a negative logarithm, and writes the gradient of that.
func (m *model) set(settings, gradient []float64) float64 {
	n, last := m.values.Len(), len(settings)-1
	rates := make([][][settingsPerAxis]float64, len(m.axes))
	for i, a := range m.axes {
		rates[i] = a.set(settings[i*settingsPerAxis:])
	}
	m.noise = leastNoise + math.Exp(settings[last])
	m.combine(1)
	covariance := mat.NewSymDense(n, nil)
	m.eachPair(func(at, i, j int) { covariance.SetSym(i, j, 1+m.combined[at]) })
	for i := range n {
		covariance.SetSym(i, i, covariance.At(i, i)+m.noise)
	}
	var factors mat.Cholesky
	if !defined(floats.Sum(m.combined)+m.noise) || !factors.Factorize(covariance) ||
		factors.InverseTo(&m.inverse) != nil || factors.SolveVecTo(&m.loads, m.values) != nil {
		return math.Inf(1)
	}
	m.scale = mat.Dot(&m.loads, m.values) / float64(n)

	// pulls is the cost's rate of change with the logarithm of each covariance.
	pulls, own, loads := newPairs(n), newPairs(n), m.loads.RawVector().Data
	clear(gradient)
	m.eachPair(func(at, i, j int) {
		pull := m.inverse.At(i, j) - loads[i]*loads[j]/m.scale
		if i == j {
			pull /= 2
			gradient[last] += pull * (m.noise - leastNoise)
		}
		pulls[at] = pull * (1 + m.combined[at])
	})
	for i, a := range m.axes {
		for at, g := range m.grams[i] {
			own[at] = pulls[at] / (1 + g)
		}
		for k, form := range a.forms(own) {
			floats.AddScaled(gradient[i*settingsPerAxis:][:settingsPerAxis], form*a.weights[k], rates[i][k][:])
		}
	}
	return (float64(n)*math.Log(m.scale)+factors.LogDet())/2 + negativeLogPrior(settings[:last], gradient)
}

// negativeLogPrior returns the negative logarithm of the settings' prior, and adds its gradient.
func negativeLogPrior(settings, gradient []float64) (cost float64) {
	axes := float64(len(settings) / settingsPerAxis)
	for kind, prior := range priors {
		var mean float64
		for i := kind; i < len(settings); i += settingsPerAxis {
			mean += settings[i] / axes
		}
		unusual := (mean - prior.usual) / prior.deviation
		cost += unusual * unusual / 2
		for i := kind; i < len(settings); i += settingsPerAxis {
			strayed := (settings[i] - mean) / prior.stray
			cost += strayed * strayed / 2
			gradient[i] += strayed/prior.stray + unusual/prior.deviation/axes
		}
	}
	return cost
}

// combine fills grams and combined for a power of the weights.
func (m *model) combine(power float64) {
	clear(m.combined)
	for i, a := range m.axes {
		a.gram(power, m.grams[i])
		for at, g := range m.grams[i] {
			m.combined[at] += g + g*m.combined[at] // never adds the 1, which would swamp small terms
		}
	}
}

func (m *model) eachPair(visit func(at, i, j int)) {
	at := 0
	for i := range m.values.Len() {
		for j := i; j < m.values.Len(); j++ {
			visit(at, i, j)
			at++
		}
	}
}
