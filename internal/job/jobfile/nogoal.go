package jobfile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// violationOutput is added to a job whose outputs are all constraints.
const violationOutput = "violation"

// fillGoalsPlace is for a job that does not search and names no goal. An evaluation's values begin
// with a goal all the same, so unless the outputs have a value, the first that is no constraint goes there.
func fillGoalsPlace(objective fields, s *atollv1.JobSpec) {
	outputs := objective.get("outputs")
	if !outputs.is(mapping) || len(outputs.node.entries) == 0 || slices.ContainsFunc(outputs.node.entries, needsValue(s)) {
		return
	}
	constraints := problem.Names(spec.Problem(s).With(problem.Constraint))
	for _, e := range outputs.node.entries {
		if name := text.Trim(e.key); findWord(name, constraints) == "" {
			s.Goal, s.NoGoal = name, true
			return
		}
	}
	if !objective.get("command").given() && !objective.get("steps").given() && !objective.get("python").given() {
		return // An embedded worker computes no formulas, and gives a value first in any case.
	}
	s.Goal, s.NoGoal = violationOutput, true
	for findWord(s.Goal, constraints) != "" {
		s.Goal = "total " + s.Goal
	}
	line := outputs.at
	formula := pairAt(line, "formula", &node{kind: scalar, text: violationFormula(s.Constraints), line: line})
	outputs.node.entries = append(outputs.node.entries, entry{key: s.Goal, value: formula, line: line})
}

// needsValue returns a test for the output value, and for one whose formula uses that.
func needsValue(s *atollv1.JobSpec) func(entry) bool {
	isVariable := slices.ContainsFunc(s.Variables, func(v *atollv1.Variable) bool { return v.Name == problem.Value })
	word := regexp.MustCompile(`\b` + problem.Value + `\b`)
	return func(output entry) bool {
		uses := slices.ContainsFunc(output.value.entries, func(e entry) bool {
			return outputSection.find(e.key) == "formula" && word.MatchString(e.value.text)
		})
		return text.FoldWords(output.key) == problem.Value || uses && !isVariable
	}
}

// violationFormula sums the distances by which the constraints miss their limits.
func violationFormula(constraints []*atollv1.Constraint) string {
	var terms []string
	for _, c := range constraints {
		limit, misses := spec.Limit(c), []string{"0"}
		if !math.IsInf(limit.Lower, 0) {
			misses = append(misses, fmt.Sprintf("%s - `%s`", literal(limit.Lower), c.Name))
		}
		if !math.IsInf(limit.Upper, 0) {
			misses = append(misses, fmt.Sprintf("`%s` - %s", c.Name, literal(limit.Upper)))
		}
		terms = append(terms, "max("+strings.Join(misses, ", ")+")")
	}
	return strings.Join(terms, " + ")
}
