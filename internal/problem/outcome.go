package problem

import "math"

// Outcome is how good one evaluation was.
type Outcome struct {
	// Cost is the goal's value, negated if that is maximized. It may be infinite.
	Cost float64
	// Violation is 0 for a feasible point. It may be +Inf.
	Violation float64
	// Values are the evaluation's own numbers. They play no part in comparisons, so whoever keeps
	// an outcome only to rank it may drop them. A failure has none.
	Values []float64
	// Failed marks an evaluation with no result. Its Cost and Violation are +Inf.
	Failed bool
}

// Failure returns the outcome that is better than no other.
func Failure() Outcome {
	return Outcome{Cost: math.Inf(1), Violation: math.Inf(1), Failed: true}
}

// Feasible reports whether the evaluation succeeded and met every constraint.
func (o *Outcome) Feasible() bool { return o.Violation == 0 }

// Better reports whether o is strictly better than other. It is the one comparison: less violation
// first, then the lower cost, and failures last.
func (o *Outcome) Better(other *Outcome) bool {
	if o.Violation != other.Violation {
		return o.Violation < other.Violation
	}
	if o.Cost != other.Cost {
		return o.Cost < other.Cost
	}
	return other.Failed && !o.Failed
}

// Compare is Better as a sorting order, with the best first.
func (o *Outcome) Compare(other *Outcome) int {
	switch {
	case o.Better(other):
		return -1
	case other.Better(o):
		return 1
	}
	return 0
}

// Negligible reports whether a step of a cost or a violation leaves its first four digits alone.
func Negligible(from, to float64) bool { return math.Abs(to-from) < 1e-4*math.Abs(from) }
