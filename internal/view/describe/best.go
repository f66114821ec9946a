package describe

import (
	"cmp"
	"math"
	"strconv"

	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Goal is what a job minimizes or maximizes: its name, or "value".
func Goal(s *atollv1.JobSpec) string { return Short(cmp.Or(s.GetGoal(), problem.Value), 40) }

// Confirmed is the outcome of a second run that gave what the first did.
const Confirmed = "same"

// Unmeasured reports whether a noisy job's best point is merely its luckiest.
func Unmeasured(best *atollv1.Best) bool { return best.GetRepeats() == 1 }

// Value writes the best point's value for a glance. A mean comes with its standard error.
func Value(best *atollv1.Best) string {
	switch se := best.GetStandardError(); {
	case Unmeasured(best):
		return Rounded(best.GetValue()) + " (one noisy run)"
	case best.GetRepeats() > 1:
		return Within(best.GetValue(), se) + " ± " + Within(se, se)
	}
	return Rounded(best.GetValue())
}

// Within writes x as far as the second digit of its uncertainty.
func Within(x, uncertainty float64) string {
	if !(uncertainty > 0) || math.IsInf(uncertainty, 0) || math.IsInf(x, 0) {
		return Rounded(x)
	}
	place := func(v float64) int { return int(math.Floor(math.Log10(v))) }
	last, first := place(uncertainty)-1, place(max(math.Abs(x), uncertainty))
	if first < -4 || first > 6 || last < -12 {
		return strconv.FormatFloat(x, 'e', min(first-last, 16), 64)
	}
	return strconv.FormatFloat(x, 'f', max(0, -last), 64)
}

// Origin says where the best point's numbers came from.
func Origin(best *atollv1.Best) string {
	origin := "from evaluation " + Count(best.GetEvaluation())
	if best.GetEvaluation() == 0 {
		origin = "from the warm start"
	}
	switch {
	case Unmeasured(best):
		return origin + ", not measured again yet"
	case best.GetRepeats() > 1:
		return "the mean and standard error of " + Count(best.GetRepeats()) + " repeats, " + origin + " on"
	case best.GetConfirmation().GetOutcome() == Confirmed:
		return origin + ", confirmed by a second run"
	}
	return origin
}
