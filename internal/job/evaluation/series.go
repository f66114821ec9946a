package evaluation

import (
	"math"

	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Series is how one evaluation fits one series of observations.
type Series struct {
	// Description has the name, and the Count, which is more than there are Rows if those are a sample.
	Description *atollv1.Series
	// Misfit is the series' own, before its factor.
	Misfit float64
	// Share is its part, from 0 to 1, of the distance between the goal and a perfect fit.
	Share float64
	Rows  []Row
}

// Row is an observation beside what was simulated for it.
type Row struct {
	*atollv1.Observation
	// Simulated is NaN if the row has no weight, as it then left no trace in the residuals.
	Simulated float64
	// Residual is Simulated less Observed, with no weight or transform.
	Residual float64
}

// Series returns the fit that an evaluation's values hold. It is nil if the goal is no misfit,
// the evaluation failed, or its worker gave no residuals.
func (r Reader) Series(values []float64) []Series {
	if len(r.series) == 0 || len(values) != r.Problem.Width() || problem.Failed(values) {
		return nil
	}
	detail := r.Problem.Select(problem.Detail, values)
	misfits, sample, residuals := detail[:len(r.series)], detail[len(r.series):], r.Problem.Select(problem.Residual, values)
	all, total, at := make([]Series, len(r.series)), 0.0, 0
	for i, d := range r.series {
		if math.IsInf(misfits[i], 0) {
			return nil
		}
		all[i] = Series{Description: d, Misfit: misfits[i], Share: math.Abs(d.GetFactor() * (misfits[i] - perfect(d)))}
		total += all[i].Share
		for _, o := range d.GetRows() {
			simulated := math.NaN()
			if len(sample) > 0 {
				simulated = sample[at]
			} else if o.GetScale() != 0 {
				simulated = moved(o.GetObserved(), residuals[at]/o.GetScale(), d.GetTransform())
			}
			all[i].Rows = append(all[i].Rows, Row{o, simulated, simulated - o.GetObserved()})
			at++
		}
	}
	for i := range all {
		all[i].Share /= max(total, math.SmallestNonzeroFloat64)
	}
	return all
}

// perfect returns the misfit of a series that is matched exactly.
func perfect(d *atollv1.Series) float64 {
	if problem.IsEfficiency(d.GetMisfit()) {
		return 1
	}
	return 0
}

// moved returns the number whose transform exceeds that of x by difference.
func moved(x, difference float64, transform string) float64 {
	switch transform {
	case "log":
		return x * math.Exp(difference)
	case "sqrt":
		root := math.Sqrt(x) + difference
		return root * root
	}
	return x + difference
}
