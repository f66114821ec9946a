package describe

import (
	"fmt"
	"math"
	"strconv"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem/formula"
	"github.com/atoll-opt/atoll/internal/problem/variable"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// IsText reports whether a variable's values are the user's own words, which a file must quote or guard.
func IsText(v *variable.Variable) bool { return v.Kind() == variable.Choice }

// Glance writes a variable's value briefly: a real to six digits, and any other as it is.
func Glance(v *variable.Variable, x float64) string {
	if v.Kind() == variable.Real {
		return Rounded(x)
	}
	return Line(v.Format(x))
}

// Span writes the values that a variable which is not derived may take, with each number as format does.
func Span(v *variable.Variable, format func(float64) string) string {
	low, high := v.Bounds()
	span := format(low) + " to " + format(high)
	switch {
	case v.Fixed():
		return "fixed"
	case IsText(v):
		return fmt.Sprintf("%d choices", v.Count())
	case v.Listed():
		span += fmt.Sprintf(", %d values", v.Count())
	case v.OnGrid():
		span += ", step " + format(v.Step())
	case v.Discrete():
		span += ", whole"
	}
	if v.Log() {
		span += ", log"
	}
	return span
}

// Inactive reports, for each variable, whether its `when` is false at x.
func Inactive(s *atollv1.JobSpec, x []float64) []bool {
	scope, inactive := Scope(s), make([]bool, len(s.GetVariables()))
	for i, v := range s.GetVariables() {
		if v.GetWhen() != "" && len(x) == len(inactive) {
			when, err := scope.Condition(v.GetWhen()) // a job with a wrong one was refused
			inactive[i] = err == nil && !when.Holds(x)
		}
	}
	return inactive
}

// Setting is Glance for the answer, which has more digits where the range is narrow for its size.
func Setting(v *variable.Variable, x float64) string {
	if v.Kind() != variable.Real || v.Discrete() || v.Fixed() {
		return Line(v.Format(x))
	}
	low, high := v.Bounds()
	if extra := math.Floor(math.Log10(math.Abs(x) / (high - low))); extra >= 1 && !v.Derived() {
		return strconv.FormatFloat(x, 'g', 6+int(min(extra, 11)), 64)
	}
	return Sensible(x)
}

// Scope is the names that a job's conditions and rules may use.
func Scope(s *atollv1.JobSpec) *formula.Scope {
	var names []formula.Name
	for _, v := range s.GetVariables() {
		names = append(names, formula.Name{Name: v.GetName(), Choices: v.GetChoices()})
	}
	return formula.NewScope(names, text.Nearest)
}
