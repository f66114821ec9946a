package spec

import (
	"iter"
	"math"
	"slices"
	"strconv"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Number returns the shortest text that reads back as exactly x.
func Number(x float64) string {
	if size := math.Abs(x); size == 0 || size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Format returns the exact text of v at x: a real, an integer or a choice.
func Format(v *atollv1.Variable, x float64) string {
	if choices := v.GetChoices(); x >= 0 && x < float64(len(choices)) {
		return choices[int(x)]
	}
	if v.GetInteger() {
		return strconv.FormatInt(int64(x), 10)
	}
	return Number(x)
}

// Each yields the vector and the values of each evaluation of e.
func Each(e *atollv1.Evaluations) iter.Seq2[[]float64, []float64] {
	return func(yield func(x, values []float64) bool) {
		for i, n := 0, len(e.GetIslands()); i < n; i++ {
			dimension, width := len(e.X)/n, len(e.Values)/n
			if !yield(e.X[i*dimension:][:dimension], e.Values[i*width:][:width]) {
				return
			}
		}
	}
}

// Failed reports whether values are those of a failed evaluation.
func Failed(values []float64) bool {
	return slices.ContainsFunc(values, math.IsNaN)
}

// Score sums how far the constraints among values lie outside their bounds.
// A failed evaluation is infinitely far.
func Score(s *atollv1.JobSpec, values []float64) (feasible bool, violation float64) {
	if Failed(values) {
		return false, math.Inf(1)
	}
	for i, c := range s.GetConstraints() {
		switch got := values[1+i]; {
		case c.Equals != nil:
			violation += max(0, math.Abs(got-c.GetEquals())-c.GetTolerance())
		case c.Min != nil && got < c.GetMin():
			violation += c.GetMin() - got
		case c.Max != nil && got > c.GetMax():
			violation += got - c.GetMax()
		}
	}
	return violation == 0, violation
}
