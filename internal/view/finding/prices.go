package finding

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// mostPriceError is the largest standard error of a price that is given, as a share of it.
	mostPriceError = 0.0125
	// mostPricedRuns bounds the time that a fit takes, which is cubic in them.
	mostPricedRuns = 140
	// leastSpareRuns are needed beyond one for each edge, to tell how well they fit.
	leastSpareRuns = 8
	// leastCurvature keeps a linear problem, which fits exactly, from seeming to settle even what its runs leave open.
	leastCurvature = 1e-3
	// leastError is about how far a coefficient moves between the best point and the true optimum.
	leastError = 1e-4
)

// prices returns each binding edge's Lagrange multiplier, or 0 where the runs leave it in doubt.
//
// Near a constrained optimum, a run's loss is the sum of each edge's room times its price, apart from terms
// of second order. So the prices are the coefficients of a regression, which needs no slope along the edges.
// Far runs are taken in only as they are needed, and each price comes from the radius that gives it best.
func prices(best *run, neighbours []*run, edges []edge) []float64 {
	found, doubt := make([]float64, len(edges)), slices.Repeat([]float64{mostPriceError}, len(edges))
	steepness := slopeOf(func(r *run) float64 { return r.cost }, best, neighbours)
	for radius := outermostShell / 64; radius <= outermostShell && steepness > 0 && slices.Contains(found, 0); radius *= 4 {
		runs := usable(best, neighbours, edges, radius)
		if len(runs) <= len(edges)+leastSpareRuns {
			continue
		}
		fit := newRegression(runs, edges, steepness).likeliest()
		for j, price := range fit.coefficients {
			if edges[j].equality { // it is eased to whichever side gains
				price = math.Abs(price)
			}
			if fit.errors[j] < doubt[j]*price {
				found[j], doubt[j] = price*steepness/edges[j].slope, fit.errors[j]/price
			}
		}
	}
	return found
}

// usable returns the best point, and an even share of the neighbours within a radius at which no edge has blown up.
func usable(best *run, neighbours []*run, edges []edge, radius float64) []*run {
	neighbours = slices.DeleteFunc(slices.Clone(neighbours), func(r *run) bool {
		return r.distance >= radius || slices.ContainsFunc(edges, func(e edge) bool {
			return !(math.Abs(e.room(r)-e.room(best)) < 100*e.slope*r.distance)
		})
	})
	runs, kept := []*run{best}, min(len(neighbours), mostPricedRuns)
	for i := range kept {
		runs = append(runs, neighbours[i*len(neighbours)/kept])
	}
	return runs
}

// regression explains some runs' losses by their rooms, both scaled to slopes of about 1.
// Its errors are a Gaussian process of three parts: a quadratic, higher terms, and rounding.
type regression struct {
	rooms  *mat.Dense
	losses *mat.VecDense
	dots   *mat.SymDense // of the runs' offsets
}

// newRegression takes the best point as the first of the runs.
func newRegression(runs []*run, edges []edge, steepness float64) regression {
	n, best := len(runs), runs[0]
	r := regression{mat.NewDense(n, len(edges)+1, nil), mat.NewVecDense(n, nil), mat.NewSymDense(n, nil)}
	for i, one := range runs {
		r.losses.SetVec(i, (one.cost-best.cost)/steepness)
		for j, edge := range edges {
			r.rooms.Set(i, j, (edge.room(one)-edge.room(best))/edge.slope)
		}
		r.rooms.Set(i, len(edges), 1) // the best point's own values are rounded too
		for j, other := range runs[:i+1] {
			r.dots.SetSym(i, j, floats.Dot(one.offset, other.offset))
		}
	}
	return r
}

// estimate has a coefficient and its standard error for each edge, or none after a fault.
type estimate struct {
	coefficients, errors []float64
	deviance             float64
}

// likeliest chooses the sizes of the rounding and of the higher terms, beside the quadratic's, in turn.
func (r regression) likeliest() estimate {
	best, rounding, higher := estimate{deviance: math.Inf(1)}, 0.0, 3.0
	try := func(a, b float64) {
		if fit := r.solve(a, b); fit.deviance < best.deviance {
			best, rounding, higher = fit, a, b
		}
	}
	for power := -11; power <= -2; power++ {
		try(math.Pow10(power), higher)
	}
	for _, size := range []float64{0.3, 1, 10, 100} {
		try(rounding, size)
	}
	return best
}

// solve is generalized least squares. The deviance is that of the restricted likelihood, and infinite on a fault.
func (r regression) solve(rounding, higher float64) estimate {
	count, terms := r.rooms.Dims()
	covariance := mat.NewSymDense(count, nil)
	for i := range count {
		for j := range i {
			covariance.SetSym(i, j, r.dots.At(i, j)*r.dots.At(i, j))
		}
		square := r.dots.At(i, i)
		covariance.SetSym(i, i, square*square*(1+1e-9+higher*higher*square)+rounding*rounding)
	}
	var errors, normal mat.Cholesky
	if !errors.Factorize(covariance) {
		return estimate{deviance: math.Inf(1)}
	}
	// The errors span many decades by design, so a warning of poor condition says nothing.
	var weighted, product mat.Dense
	_ = errors.SolveTo(&weighted, r.rooms)
	product.Mul(r.rooms.T(), &weighted)
	information := mat.NewSymDense(terms, product.RawMatrix().Data)
	for j := range terms { // edges that always move together then get wide errors, and spare the others
		information.SetSym(j, j, information.At(j, j)*(1+1e-13)+1e-13)
	}
	if !normal.Factorize(information) {
		return estimate{deviance: math.Inf(1)}
	}
	var moments, coefficients, misfit, weightedMisfit mat.VecDense
	var spread mat.SymDense
	moments.MulVec(weighted.T(), r.losses)
	_ = normal.SolveVecTo(&coefficients, &moments)
	_ = normal.InverseTo(&spread)
	misfit.MulVec(r.rooms, &coefficients)
	misfit.SubVec(r.losses, &misfit)
	_ = errors.SolveVecTo(&weightedMisfit, &misfit)
	freedom := float64(count - terms)
	scale := max(mat.Dot(&misfit, &weightedMisfit)/freedom, leastCurvature*leastCurvature)
	fit := estimate{coefficients: coefficients.RawVector().Data[:terms-1], deviance: freedom*math.Log(scale) + errors.LogDet() + normal.LogDet()}
	for j := range fit.coefficients {
		fit.errors = append(fit.errors, max(math.Sqrt(scale*spread.At(j, j)), leastError))
	}
	return fit
}
