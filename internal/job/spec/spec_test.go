package spec_test

import (
	"math"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func filter() *atollv1.JobSpec {
	return &atollv1.JobSpec{
		Name: "filter", Seed: proto.Uint64(1), Stop: &atollv1.Stop{Evaluations: 10},
		Objective:   &atollv1.Objective{Name: "filter", Digests: map[string]string{"command": "1"}, Files: []*atollv1.FileHash{{Path: "mesh", Hash: "1"}}},
		Variables:   []*atollv1.Variable{{Name: "r", Min: 1, Max: 9}, {Name: "kind", Choices: []string{"a", "b"}}},
		Constraints: []*atollv1.Constraint{{Name: "ripple", Max: proto.Float64(0.5)}},
	}
}

func TestChangesNamesWhatStopsAResume(t *testing.T) {
	for want, change := range map[string]func(*atollv1.JobSpec){
		"": func(s *atollv1.JobSpec) {
			s.Seed, s.Stop.Evaluations, s.Objective.Timeout = nil, 99, durationpb.New(1)
			s.Objective.Files, s.Variables[0].Rounding = nil, &atollv1.Rounding{Width: 20} // as between releases
			s.Goal, s.Residuals, s.Intervals, s.Series = "value", 3, true, []*atollv1.Series{{Count: 3}}
			s.Algorithm, s.Islands = &atollv1.Algorithm{Name: "auto"}, &atollv1.Islands{}
			s.Concurrency, s.FollowSlots, s.Objective.Bundle = 9, true, "1f"
		},
		`variable "r": min changed from 1 to 2`:               func(s *atollv1.JobSpec) { s.Variables[0].Min = 2 },
		`variable "r": start changed from unset to 0`:         func(s *atollv1.JobSpec) { s.Variables[0].Start = proto.Float64(0) },
		`variable "kind": choices changed from [a, b] to [b]`: func(s *atollv1.JobSpec) { s.Variables[1].Choices = []string{"b"} },
		`variable "kind" was removed`:                         func(s *atollv1.JobSpec) { s.Variables = s.Variables[:1] },
		`constraint "q" was added`:                            func(s *atollv1.JobSpec) { s.Constraints = append(s.Constraints, &atollv1.Constraint{Name: "q"}) },
		`the order of the variables changed`:                  func(s *atollv1.JobSpec) { slices.Reverse(s.Variables) },
		`objective command changed`:                           func(s *atollv1.JobSpec) { s.Objective.Digests["command"] = "2" },
		`objective version changed from "" to "2"`:            func(s *atollv1.JobSpec) { s.Objective.Version = "2" },
		`algorithm name changed from "auto" to "sde"`:         func(s *atollv1.JobSpec) { s.Algorithm = &atollv1.Algorithm{Name: "sde"} },
		`file "mesh" changed`:                                 func(s *atollv1.JobSpec) { s.Objective.Files[0].Hash = "2" },
		`file "new" was added`: func(s *atollv1.JobSpec) {
			s.Objective.Files = append(s.Objective.Files, &atollv1.FileHash{Path: "new", Hash: "1"})
		},
		`goal changed`:                           func(s *atollv1.JobSpec) { s.Maximize = true },
		`rules changed`:                          func(s *atollv1.JobSpec) { s.Rules = []string{"r < 3"} },
		`the recorded outputs changed`:           func(s *atollv1.JobSpec) { s.Recorded = []string{"mass"} },
		`objective residuals changed`:            func(s *atollv1.JobSpec) { s.Residuals = 3 },
		`objective noisy changed`:                func(s *atollv1.JobSpec) { s.Objective.Noisy = true },
		`variable "r": step changed from 0 to 2`: func(s *atollv1.JobSpec) { s.Variables[0].Step = 2 },
		`seed changed`:                           func(s *atollv1.JobSpec) { s.Seed = proto.Uint64(0) },
	} {
		next := filter()
		change(next)
		if got := spec.Changes(filter(), next); want == "" && len(got) > 0 || want != "" && !slices.Equal(got, []string{want}) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestATranslationMatchesByNameAndKeepsTheBestThatFit(t *testing.T) {
	to := filter()
	to.Variables = []*atollv1.Variable{{Name: "kind", Choices: []string{"c", "b", "a"}}, {Name: "r", Min: 2, Max: 9}}
	translation, err := spec.NewTranslation(filter(), to)
	if err != nil {
		t.Fatal(err)
	}
	translation.Add([]float64{1, 0}, []float64{0, 0})          // outside the new box
	translation.Add([]float64{3, 0}, []float64{1, 0.9})        // infeasible
	translation.Add([]float64{4, 1}, []float64{math.NaN(), 0}) // failed
	translation.Add([]float64{5, 1}, []float64{7, 0.1})
	want := &atollv1.WarmStart{Points: []*atollv1.Point{
		{X: []float64{1, 5}, Values: []float64{7, 0.1}}, {X: []float64{2, 3}, Values: []float64{1, 0.9}},
	}}
	if known, again, err := translation.Points(); err != nil || again != nil || !proto.Equal(&atollv1.WarmStart{Points: known}, want) {
		t.Errorf("got %v, %v and %v", known, again, err)
	}
}

func TestBestPointsStayBounded(t *testing.T) {
	s := filter()
	s.Maximize = true
	best := spec.NewBestPoints(spec.Problem(s), len(s.Variables))
	for i := range 5 * best.Limit() {
		best.Add([]float64{1, 0}, []float64{float64(i), 0})
	}
	if points := best.Points(); len(points) != best.Limit() || points[0].GetValues()[0] != float64(5*best.Limit()-1) {
		t.Errorf("kept %d points, from %v", len(points), points[0])
	}
}
