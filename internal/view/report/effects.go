package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/view/describe"
	"github.com/atoll-opt/atoll/internal/view/effect"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// outputEffects is what the variables do to one output.
type outputEffects struct {
	output
	shares    map[int]effect.Share // by the variable's index
	predicted float64
	err       error // why there is no telling
}

// effectCache spares a dashboard from modelling the outputs again at each refresh.
type effectCache struct {
	count int64 // of the evaluations that were known
	known []outputEffects
}

// estimateEffects models the goals and the constraints, or so many of them. While a
// job runs, it does so again only when the evaluations have grown by a tenth.
func (s *scene) estimateEffects(most int) []outputEffects {
	sk := s.Sketch
	if s.best == nil || len(s.ranked) < 2 || sk.count == 0 {
		return nil
	}
	cache, running := &sk.effects, s.Status.GetState() == atollv1.JobState_JOB_STATE_RUNNING
	if sk.count != cache.count && (!running || sk.count > cache.count+cache.count/10) {
		*cache = effectCache{count: sk.count}
	}
	most = len(s.judged(most))
	if len(cache.known) < most {
		points := sk.sample.list()
		levels, places := s.placesOf(points)
		for _, o := range s.outputs[len(cache.known):most] {
			result, err := effect.Estimate(levels, places, o.withoutPenalty(points))
			e := outputEffects{o, map[int]effect.Share{}, result.Predicted, err}
			for i, share := range result.Shares {
				e.shares[s.ranked[i].index] = share
			}
			cache.known = append(cache.known, e)
		}
	}
	return cache.known[:most]
}

// placesOf puts points in the box of the searched variables.
func (s *scene) placesOf(points []*run) (levels []int, places [][]float64) {
	for _, in := range s.ranked {
		levels = append(levels, in.levels)
	}
	conditional := slices.ContainsFunc(s.ranked, func(in input) bool { return in.when != "" })
	inactive := make([]bool, len(s.inputs))
	for _, p := range points {
		if conditional {
			inactive = describe.Inactive(s.Sketch.spec, p.x)
		}
		place := make([]float64, len(s.ranked))
		for i, in := range s.ranked {
			// An inactive variable is held at one value, but the outputs would be the same at any.
			if place[i] = in.evenAt(p.x[in.index]); inactive[in.index] {
				_, place[i] = math.Modf(float64(p.id) * math.Sqrt(float64(i)+math.Pi))
				if n := float64(in.levels); n > 0 {
					place[i] = (math.Floor(n*place[i]) + 0.5) / n
				}
			}
		}
		places = append(places, place)
	}
	return levels, places
}

// withoutPenalty returns the value at each point, or NaN where it stands for a failure.
func (o output) withoutPenalty(points []*run) []float64 {
	costs, sign := o.costs(points)
	values := make([]float64, len(points))
	for i, p := range points {
		if values[i] = o.of(p); len(costs) > 0 && sign*values[i] > costs[len(costs)-1] {
			values[i] = math.NaN()
		}
	}
	return values
}

// effectsView has a column for each output whose effects are known, and a note on each other.
type effectsView struct {
	Columns []effectColumn
	Rows    []effectRow
	Notes   []string
}

type effectColumn struct{ Name, Predicted string }

type effectRow struct {
	Name  string
	Cells []effectCell
}

// effectCell holds percentages.
type effectCell struct{ Share, Low, High, Width float64 }

func (s *scene) effectsView() *effectsView {
	if len(s.effects) == 0 {
		return nil
	}
	view, inputs := new(effectsView), s.ranked
	var reasons []error
	unknown := map[error][]string{}
	for _, e := range s.effects {
		if e.err != nil {
			if unknown[e.err] = append(unknown[e.err], e.name(40)); len(unknown[e.err]) == 1 {
				reasons = append(reasons, e.err)
			}
			continue
		}
		view.Columns = append(view.Columns, effectColumn{e.name(30), describe.Percent(min(e.predicted, 0.99))})
		if view.Rows == nil {
			view.Rows = make([]effectRow, len(inputs))
		}
		for i, in := range inputs {
			share := e.shares[in.index]
			low, high := math.Floor(100*share.Low), math.Ceil(100*share.High)
			view.Rows[i] = effectRow{in.name(60), append(view.Rows[i].Cells, effectCell{math.Round(100 * share.Value), low, high, high - low})}
		}
	}
	for _, reason := range reasons {
		view.Notes = append(view.Notes, fmt.Sprintf("Effects on %s are not estimated, as %v.", inWords(unknown[reason]), reason))
	}
	if n := len(s.effects); n < len(s.judged(n+1)) {
		view.Notes = append(view.Notes, "This page has room to model only "+describe.Counted(int64(n), "output")+" of this job.")
	}
	return view
}
