package spec_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestAWarmStartFollowsAChangedJob(t *testing.T) {
	fitted := func() *atollv1.JobSpec {
		s := filter()
		s.Constraints, s.Residuals = nil, 1
		return s
	}
	const all = "[[2.5 0] [4 2] [4 1] [9 3]] []"
	for name, c := range map[string]struct {
		change func(*atollv1.JobSpec)
		want   string // the vector and values of each known point, and the vectors to evaluate
	}{
		"renamed":           {func(s *atollv1.JobSpec) { s.Name, s.Objective.Name = "next", "next" }, all},
		"another objective": {func(s *atollv1.JobSpec) { s.Objective.Name = "other" }, "[] [[2.5 0] [4 1]]"},
		"no residuals":      {func(s *atollv1.JobSpec) { s.Residuals = 0 }, "[[2.5 0] [4] [4 1] [9]] []"},
		"more residuals":    {func(s *atollv1.JobSpec) { s.Residuals = 2 }, "[] [[2.5 0] [4 1]]"},
		"pinned":            {func(s *atollv1.JobSpec) { s.Variables[0].Min, s.Variables[0].Max = 7, 7 }, "[] [[7 0] [7 1]]"},
		"a choice pinned":   {func(s *atollv1.JobSpec) { s.Variables[1].Choices = []string{"b"} }, "[[4 0] [9 3]] [[2.5 0]]"},
		"a step":            {func(s *atollv1.JobSpec) { s.Variables[0].Step = 1 }, "[[4 1] [9 3]] [[3 0]]"},
		"a rule":            {func(s *atollv1.JobSpec) { s.Rules = []string{"r > 3"} }, "[[4 1] [9 3]] [[2.5 0]]"},
		"a condition":       {func(s *atollv1.JobSpec) { s.Variables[0].When = `kind == "b"` }, "[[4 1] [9 3]] [[5 0]]"},
		"added": {func(s *atollv1.JobSpec) {
			s.Variables = append(s.Variables, &atollv1.Variable{Name: "c", Max: 8, Start: new(1.0)},
				&atollv1.Variable{Name: "d", Max: 8}, &atollv1.Variable{Name: "e", Formula: "2 * r"})
		}, "[] [[2.5 0 1 4 5] [4 1 1 4 8]]"},
	} {
		to := fitted()
		c.change(to)
		translation, err := spec.NewTranslation(fitted(), to)
		if err != nil {
			t.Fatal(name, err)
		}
		translation.Add([]float64{4, 1}, []float64{9, 3})
		translation.Add([]float64{2.5, 0}, []float64{4, 2})
		known, again, err := translation.Points()
		var held, repeated [][]float64
		for _, p := range known {
			held = append(held, p.GetX(), p.GetValues())
		}
		for _, p := range again {
			repeated = append(repeated, append(p.GetX(), p.GetValues()...))
		}
		if got := fmt.Sprint(held, repeated); err != nil || got != c.want {
			t.Errorf("%s: got %s (%v), want %s", name, got, err, c.want)
		}
	}
}

func TestCopiesOfOneDesignAreEvaluatedAgainOnce(t *testing.T) {
	changed := filter()
	changed.Objective.Version = "2"
	translation, err := spec.NewTranslation(filter(), changed)
	if err != nil {
		t.Fatal(err)
	}
	for rank, x := range []float64{4, 4.01, 3.99, 7, 4.02, 7.01, 4.03, 4.04, 4.05, 4.06, 1, 9} {
		translation.Add([]float64{x, 1}, []float64{float64(rank), 0})
	}
	if _, again, err := translation.Points(); err != nil || len(again) != 2 || again[0].GetX()[0] != 4 || again[1].GetX()[0] != 7 {
		t.Errorf("got %v (%v), want the points at 4 and 7", again, err)
	}
}

func tradeOff() *atollv1.JobSpec {
	s := filter()
	s.Constraints, s.Goal, s.Goals = nil, "cost", []*atollv1.Goal{{Name: "cost"}, {Name: "ripple"}}
	return s
}

// carried offers a front of so many points, each with one that it beats and that is as good in the first goal.
func carried(t *testing.T, to *atollv1.JobSpec, size int) (known, again []*atollv1.Point) {
	translation, err := spec.NewTranslation(tradeOff(), to)
	if err != nil {
		t.Fatal(err)
	}
	for i := range size {
		share := float64(i) / float64(size-1)
		translation.Add([]float64{1 + 8*share, 1}, []float64{share, 2})
		translation.Add([]float64{1 + 8*share, 0}, []float64{share, 1 - share})
	}
	if known, again, err = translation.Points(); err != nil {
		t.Fatal(err)
	}
	return known, again
}

func TestAWarmStartKeepsTheWholeLengthOfAFront(t *testing.T) {
	changed := tradeOff()
	changed.Objective.Version = "2"
	known, _ := carried(t, tradeOff(), 12_000)
	_, again := carried(t, changed, 100)
	for count, points := range map[int][]*atollv1.Point{10_000: known, 10: again} {
		var places []float64
		for _, p := range points {
			if places = append(places, p.GetX()[0]); p.GetX()[1] != 0 {
				t.Fatalf("%v is not on the front", p)
			}
		}
		if slices.Sort(places); len(places) != count || places[0] != 1 || places[count-1] != 9 || math.Abs(places[count/2]-5) > 1 {
			t.Errorf("got %d points, from %v over %v to %v", len(places), places[0], places[len(places)/2], places[len(places)-1])
		}
	}
}

func TestAGoalOfAFrontMayBecomeAConstraint(t *testing.T) {
	to := filter()
	to.Goal = "cost"
	if known, again := carried(t, to, 5); len(known) != 10 || again != nil || !slices.Equal(known[0].GetValues(), []float64{0.5, 0.5}) {
		t.Errorf("got %v and %v", known, again)
	}
}
