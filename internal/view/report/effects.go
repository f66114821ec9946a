package report

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

const (
	minDegree, maxDegree = 2, 4
	maxTerms             = 400
	minExplained         = 0.3 // a model that predicts less than this is not shown
)

// effects is each variable's share of the value's variation over the ranges,
// from a least-squares fit of one curve for each variable. It is blind to what
// variables do only together.
type effects struct {
	shares    []float64 // nil if there is no telling
	explained float64   // the share of variance that the fit predicts, by generalized cross-validation
	why       string    // why there is no telling
}

func fitEffects(inputs []input, sample []*point, best []float64) effects {
	if termCount(inputs, minDegree) > maxTerms {
		return effects{why: "there are too many variables"}
	}
	points, degree := informative(inputs, sample, best), maxDegree
	for degree > minDegree && termCount(inputs, degree) > min(maxTerms, len(points)/5) {
		degree--
	}
	n, terms := len(points), termCount(inputs, degree)
	if n < terms*3/2+10 {
		return effects{why: "too few evaluations are spread over the ranges"}
	}
	y := tamedCosts(points)
	if y == nil {
		return effects{why: "the value hardly varies"}
	}
	design := mat.NewDense(n, terms, nil)
	for r, p := range points {
		row := append(design.RawRowView(r)[:0], 1)
		for i, in := range inputs {
			row = in.appendTerms(row, in.at(p.x[i]), degree)
		}
	}
	// The noisier the first fit, the more the second is damped, or it would
	// swing wildly where the search has seldom been.
	_, explained := leastSquares(design, y, 0.05)
	weights, _ := leastSquares(design, y, 0.05+(1-explained)*float64(terms)/5)
	if !(explained >= minExplained) || weights == nil {
		return effects{why: "the value is noisy, rugged, or depends on variables only in combination"}
	}
	return effects{shares: varianceShares(inputs, weights[1:], degree), explained: explained}
}

// informative leaves out the crowd around the best point, which any model fits.
// It returns the earliest first.
func informative(inputs []input, sample []*point, best []float64) []*point {
	points := slices.DeleteFunc(slices.Clone(sample), func(p *point) bool {
		return p.Failed || !finite(p.Cost) || !apart(inputs, p.x, best)
	})
	slices.SortFunc(points, func(a, b *point) int { return cmp.Compare(a.id, b.id) })
	return points
}

// tamedCosts returns the costs from 0 to 1, with the worst twentieth of the
// earliest points as the ceiling, so that a few outliers do not decide the fit.
func tamedCosts(points []*point) []float64 {
	y := make([]float64, len(points))
	for i, p := range points {
		y[i] = p.Cost / 2
	}
	early := withoutPenalty(slices.Sorted(slices.Values(y[:min(len(y), 100)])))
	low, high := slices.Min(y), early[len(early)*19/20]
	if !(high > low) {
		return nil
	}
	for i := range y {
		y[i] = (min(y[i], high) - low) / (high - low)
	}
	return y
}

func leastSquares(design *mat.Dense, y []float64, ridge float64) (weights []float64, explained float64) {
	n, terms := design.Dims()
	var normal mat.SymDense
	normal.SymOuterK(1, design.T())
	for i := 1; i < terms; i++ {
		normal.SetSym(i, i, normal.At(i, i)+ridge)
	}
	var factors mat.Cholesky
	var moments, solution, fitted mat.VecDense
	moments.MulVec(design.T(), mat.NewVecDense(n, y))
	if !factors.Factorize(&normal) || factors.SolveVecTo(&solution, &moments) != nil {
		return nil, 0
	}
	fitted.MulVec(design, &solution)
	miss := floats.Distance(fitted.RawVector().Data, y, 2) / (1 - float64(terms)/float64(n))
	return solution.RawVector().Data, 1 - miss*miss/float64(n)/stat.Variance(y, nil)
}

func varianceShares(inputs []input, weights []float64, degree int) []float64 {
	shares := make([]float64, len(inputs))
	for i, in := range inputs {
		own := weights[:in.termCount(degree)]
		weights = weights[len(own):]
		curve := make([]float64, cmp.Or(in.levels, 32))
		for k := range curve {
			curve[k] = floats.Dot(own, in.appendTerms(nil, (float64(k)+0.5)/float64(len(curve)), degree))
		}
		shares[i] = stat.PopVariance(curve, nil)
	}
	total := floats.Sum(shares)
	if !(total > 0) {
		return nil
	}
	floats.Scale(1/total, shares)
	return shares
}

func termCount(inputs []input, degree int) int {
	count := 1
	for _, in := range inputs {
		count += in.termCount(degree)
	}
	return count
}

func (in input) termCount(degree int) int {
	switch in.levels {
	case 0:
		return degree
	case 1:
		return 0
	}
	return in.levels
}

// appendTerms adds an indicator for each level, or else Legendre polynomials.
func (in input) appendTerms(row []float64, at float64, degree int) []float64 {
	if in.levels == 0 {
		t := 2*at - 1
		all := [...]float64{t, (3*t*t - 1) / 2, t * (5*t*t - 3) / 2, (t*t*(35*t*t-30) + 3) / 8}
		return append(row, all[:degree]...)
	}
	for level := range in.termCount(degree) {
		row = append(row, 0)
		if level == int(at*float64(in.levels)) {
			row[len(row)-1] = 1
		}
	}
	return row
}
