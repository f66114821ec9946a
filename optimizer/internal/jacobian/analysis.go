package jacobian

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

const (
	// leastEigenvalue of JᵀJ, with J's columns of length 1, is the square of the differences' accuracy.
	leastEigenvalue = 1e-8
	// A variable with more than leastLoading in a direction that the residuals do not see is lost in it.
	leastLoading = 0.03
	// Variables whose correlation is above twinned are named as those that cannot be told apart.
	twinned = 0.98
)

// An Analysis is what a Jacobian says of the variables.
type Analysis struct {
	Parameters   []Parameter
	Correlations *mat.SymDense // of the Parameters
	OnBound      []int         // axes
	Sigma        float64
	// Unsettled means that a Gauss-Newton step would leave the intervals.
	Unsettled bool
}

// A Parameter is an axis along which the residuals' slope is known.
type Parameter struct {
	Axis int
	// Margin is half of the 95% interval, in search coordinates, or +Inf if there is none.
	Margin float64
	// With lists the axes that can make up for it.
	With []int
}

// Determined reports whether p has an interval.
func (p Parameter) Determined() bool { return !math.IsInf(p.Margin, 1) }

// Analyse takes the residuals at x, which may be a projection of a larger number of observations. It
// returns nil if x is too far from the centre for the Jacobian to hold: further than a difference's
// step, and than an eighth of the interval.
func (j *Jacobian) Analyse(x, residuals []float64, observations int) *Analysis {
	a := new(Analysis)
	free := j.withoutBound(x, a)
	inverse, unseen, rank := free.invert()
	freedom, quantile := float64(observations-rank), math.Inf(1)
	if freedom > 0 {
		a.Sigma = floats.Norm(residuals, 2) / math.Sqrt(freedom)
		quantile = distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975)
	}
	pull, near := make([]float64, len(free.axes)), slices.Clone(x)
	for i, column := range free.columns {
		pull[i] = floats.Dot(column, residuals)
	}
	if inverse != nil {
		a.Correlations = mat.NewSymDense(len(free.axes), nil)
	}
	for i := 0; i < len(free.axes) && inverse != nil; i++ {
		p := Parameter{Axis: free.axes[i], Margin: quantile * a.Sigma * math.Sqrt(inverse.At(i, i)) / free.lengths[i]}
		axis, newton := &j.space.Axes[p.Axis], 0.0
		if lost(unseen, i, i) || !(p.Margin <= axis.Upper-axis.Lower) {
			p.Margin = math.Inf(1)
		}
		for k, other := range free.axes {
			newton += inverse.At(i, k) * pull[k] / free.lengths[i]
			a.Correlations.SetSym(i, k, inverse.At(i, k)/math.Sqrt(inverse.At(i, i)*inverse.At(k, k)))
			if k != i && (lost(unseen, i, k) || !lost(unseen, i, i) && !lost(unseen, k, k) && math.Abs(a.Correlations.At(i, k)) > twinned) {
				p.With = append(p.With, other)
			}
		}
		a.Unsettled = a.Unsettled || math.Abs(newton) > max(p.Margin/2, step(axis, x[p.Axis]))
		a.Parameters = append(a.Parameters, p)
		if math.Abs(x[p.Axis]-j.centre[p.Axis]) <= p.Margin/4 {
			near[p.Axis] = j.centre[p.Axis]
		}
	}
	if !Close(j.space, j.centre, near) {
		return nil
	}
	return a
}

// withoutBound leaves out the axes along which x lies on a bound, and notes them in a. One that others
// can make up for stays, as it lies there by chance, and without it they would seem to be determined.
func (j *Jacobian) withoutBound(x []float64, a *Analysis) *Jacobian {
	_, unseen, _ := j.invert()
	free := new(Jacobian)
	for i, axis := range j.axes {
		r := &j.space.Axes[axis]
		near := step(r, x[axis]) / 100
		if (x[axis] <= r.Coordinate(r.Min)+near || x[axis] >= r.Coordinate(r.Max)-near) && (unseen == nil || !lost(unseen, i, i)) {
			a.OnBound = append(a.OnBound, axis)
		} else {
			free.axes, free.columns, free.lengths = append(free.axes, axis), append(free.columns, j.columns[i]), append(free.lengths, j.lengths[i])
		}
	}
	return free
}

func lost(unseen *mat.SymDense, i, k int) bool {
	return math.Abs(unseen.At(i, k)) > leastLoading*leastLoading
}

// invert inverts JᵀJ in the directions in which it is not 0. unseen projects
// onto the others. Both are nil if there is nothing to invert.
func (j *Jacobian) invert() (inverse, unseen *mat.SymDense, rank int) {
	n := len(j.axes)
	if n == 0 {
		return nil, nil, 0
	}
	product := triangle.New(n)
	for i, column := range j.columns {
		for k := range i + 1 {
			product.Row(i)[k] = floats.Dot(column, j.columns[k])
		}
	}
	values, vectors := product.Eigen(n)
	if values == nil {
		return nil, nil, 0
	}
	inverse, unseen = mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
	for k, value := range values {
		if value > leastEigenvalue {
			inverse.SymRankOne(inverse, 1/value, vectors.ColView(k))
			rank++
		} else {
			unseen.SymRankOne(unseen, 1, vectors.ColView(k))
		}
	}
	return inverse, unseen, rank
}
