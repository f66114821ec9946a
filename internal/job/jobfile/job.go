package jobfile

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// readSearch reads all of a job but its objective and warm start.
func readSearch(job fields) *atollv1.JobSpec {
	s := &atollv1.JobSpec{
		Name:        job.get("name").text(),
		Variables:   each(job.get("variables").items("{"+variableSection.example+"}"), readVariable),
		Constraints: each(job.get("constraints").items("{"+constraintSection.example+"}"), readConstraint),
		Rules:       job.get("rules").texts("'z1 < z2'"),
		Algorithm:   readAlgorithm(job.get("algorithm")),
		Islands:     readIslands(job.get("islands")),
		Async:       job.get("schedule").word(schedules) == "async",
		Stop:        readStop(job.get("stop")),
	}
	s.Concurrency, s.FollowSlots = readConcurrency(job.get("concurrency"))
	goals := readGoals(job.get("goal"))
	if s.Maximize = goals[0].Maximize; goals[0].Name != problem.Value {
		s.Goal = goals[0].Name
	}
	if len(goals) > 1 {
		s.Goals = goals
	}
	if seed := job.get("seed"); seed.given() {
		s.Seed = new(seed.whole(0, math.MaxUint64))
	}
	return s
}

// each reads a list's items, up to the first fault.
func each[T any](items []field, read func(field) T) (all []T) {
	for _, item := range items {
		if item.err != nil {
			break
		}
		all = append(all, read(item))
	}
	return all
}

// readGoals reads a direction for the value, or outputs by name with theirs. It returns at least one.
func readGoals(f field) (all []*atollv1.Goal) {
	if !f.is(mapping) {
		return []*atollv1.Goal{{Name: problem.Value, Maximize: f.word(goals) == "maximize"}}
	}
	m := f.mapping("mass: minimize", func(e entry) string {
		if text.Fold(e.key) == problem.Value {
			return problem.Value
		}
		return text.Trim(e.key)
	})
	for _, name := range m.keys {
		all = append(all, &atollv1.Goal{Name: name, Maximize: m.get(name).word(goals) == "maximize"})
	}
	if len(all) == 0 || slices.ContainsFunc(m.keys, func(name string) bool { return !m.get(name).given() }) {
		f.fail("needs an output and a direction, as in {mass: minimize} or {mass: minimize, sag: minimize}")
		return []*atollv1.Goal{{Name: problem.Value}}
	}
	return all
}

func readConcurrency(f field) (window int32, followSlots bool) {
	if f.is(scalar) && text.Fold(f.node.text) == "slots" {
		return 0, true
	}
	f.label += `, unless it is "slots",`
	return f.count(), false
}

func readConstraint(f field) *atollv1.Constraint {
	name, m := f.named("constraint", &constraintSection)
	if !m.get("equals").given() {
		m.refuse("goes only with equals", "tolerance")
	}
	return &atollv1.Constraint{
		Name:      name,
		Min:       m.get("min").optional(),
		Max:       m.get("max").optional(),
		Equals:    m.get("equals").optional(),
		Tolerance: m.get("tolerance").number(),
	}
}

// readAlgorithm reads a name, or a mapping with parameters.
func readAlgorithm(f field) *atollv1.Algorithm {
	if !f.given() {
		return nil
	}
	if f.is(scalar) {
		return &atollv1.Algorithm{Name: f.word(algorithms)}
	}
	m := f.section(&algorithmSection)
	return &atollv1.Algorithm{
		Name:       m.get("name").word(algorithms),
		Population: m.get("population").count(),
		F:          m.get("f").optional(),
		Cr:         m.get("cr").optional(),
		Lambda:     m.get("lambda").optional(),
		W:          m.get("w").optional(),
	}
}

func readIslands(f field) *atollv1.Islands {
	if !f.given() {
		return nil
	}
	m := f.section(&islandsSection)
	return &atollv1.Islands{
		Count:     m.get("count").count(),
		Topology:  m.get("topology").word(topologies),
		Every:     m.get("every").count(),
		Migrants:  m.get("migrants").count(),
		Emigrants: m.get("emigrants").word(emigrants),
		Algorithms: each(m.get("algorithms").items("auto, sde"), func(item field) *atollv1.Algorithm {
			if !item.given() {
				item.fail("is empty")
			}
			return readAlgorithm(item)
		}),
	}
}

func readStop(f field) *atollv1.Stop {
	m := f.section(&stopSection)
	return &atollv1.Stop{
		Evaluations: m.get("evaluations").budget(),
		Generations: m.get("generations").budget(),
		Time:        m.get("time").duration(),
		Target:      m.get("target").optional(),
		Stall:       m.get("stall").budget(),
		Failures:    m.get("failures").budget(),
	}
}
