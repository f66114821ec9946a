package spec

import (
	"fmt"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Translation carries the best points of one job over to another, whose
// variables and outputs are matched by name.
type Translation struct {
	from, to  *atollv1.JobSpec
	variables []int // for each of to's, its position in from
	places    []int // for each of to's values, its place among from's
	changes   []string
	best      *BestPoints
	x, values []float64
}

// NewTranslation returns an error if to has a variable that from lacks.
func NewTranslation(from, to *atollv1.JobSpec) (*Translation, error) {
	t := &Translation{
		from: from, to: to,
		variables: positionsIn(from.GetVariables(), to.GetVariables()),
		changes:   ObjectiveChanges(from.GetObjective(), to.GetObjective()),
		x:         make([]float64, len(to.GetVariables())),
	}
	if i := slices.Index(t.variables, -1); i >= 0 {
		return nil, fmt.Errorf("it has no variable %q", to.GetVariables()[i].GetName())
	}
	if len(from.GetVariables()) > len(to.GetVariables()) {
		t.changes = append(t.changes, "it had more variables")
	}
	earlier, ranking := Problem(from), Problem(to)
	var missing *problem.Output
	if t.places, missing = ranking.PlacesIn(earlier); missing != nil {
		t.changes = append(t.changes, fmt.Sprintf("it has no %s %q", missing.Role, missing.Name))
	}
	if len(t.changes) > 0 {
		ranking = earlier
	}
	t.best = NewBestPoints(ranking, len(t.x))
	return t, nil
}

func positionsIn(from, to []*atollv1.Variable) []int {
	known := map[string]int{}
	for i, item := range from {
		known[item.GetName()] = i + 1
	}
	return convert(to, func(item *atollv1.Variable) int { return known[item.GetName()] - 1 })
}

// Changes names why the earlier values do not hold in the new job. With none, they do.
func (t *Translation) Changes() []string { return t.changes }

// Add offers a point of the earlier job. It is left out if it lies outside the new one's box.
func (t *Translation) Add(x, values []float64) {
	for i, v := range t.to.GetVariables() {
		at := t.variables[i]
		t.x[i] = x[at]
		was := t.from.GetVariables()[at]
		if choices := v.GetChoices(); len(choices) > 0 {
			if t.x[i] = float64(slices.Index(choices, number.FormatAs(was, x[at]))); t.x[i] < 0 {
				return
			}
		} else if len(was.GetChoices()) > 0 || x[at] < v.GetMin() || x[at] > v.GetMax() || v.GetInteger() && x[at] != math.Round(x[at]) {
			return
		}
	}
	if len(values) > 0 && len(t.changes) == 0 {
		t.values = t.values[:0]
		for _, at := range t.places {
			t.values = append(t.values, values[at])
		}
		values = t.values
	}
	t.best.Add(t.x, values)
}

// Points returns the best points in the new job's terms, with their values if those hold.
func (t *Translation) Points() []*atollv1.Point {
	points := t.best.Points()
	if len(t.changes) > 0 {
		for _, p := range points {
			p.Values = nil
		}
	}
	return points
}
