package jobfile

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/text"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// readSearch reads all of a job but its objective and warm start.
func readSearch(job fields) *atollv1.JobSpec {
	s := &atollv1.JobSpec{
		Name:        job.get("name").text(),
		Variables:   each(job.get("variables").items("{"+variableSection.example+"}"), readVariable),
		Constraints: each(job.get("constraints").items("{"+constraintSection.example+"}"), readConstraint),
		Maximize:    job.get("goal").word(goals) == "maximize",
		Algorithm:   readAlgorithm(job.get("algorithm")),
		Islands:     readIslands(job.get("islands")),
		Async:       job.get("schedule").word(schedules) == "async",
		Concurrency: job.get("concurrency").count(),
		Stop:        readStop(job.get("stop")),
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

func readVariable(f field) *atollv1.Variable {
	name, m := f.named("variable", &variableSection)
	v := &atollv1.Variable{Name: name}
	typ := m.get("type").word(types)
	if m.get("choices").given() {
		if typ != "" && typ != "choice" {
			m.get("type").fail("cannot be %s together with choices, which are passed on as written", typ)
		}
		readChoices(m, v)
		return v
	}
	if typ == "choice" {
		f.failAt(m.at, "%s needs choices", m.label)
	}
	for _, bound := range []string{"min", "max"} {
		if !m.get(bound).given() {
			m.get(bound).fail("is missing; a variable needs min and max, or choices")
		}
	}
	v.Min, v.Max, v.Start = m.get("min").number(), m.get("max").number(), m.get("start").optional()
	v.Integer, v.Log = typ == "int", m.get("scale").word(scales) == "log"
	return v
}

func readChoices(m fields, v *atollv1.Variable) {
	m.refuse("does not go with choices", "min", "max", "scale")
	if v.Choices = each(m.get("choices").items("steel, brass"), field.verbatim); len(v.Choices) == 0 {
		m.get("choices").fail("is empty")
	}
	start := m.get("start")
	if !start.given() && (start.node == nil || !slices.Contains(v.Choices, start.node.text)) {
		return
	}
	index, found := newChoiceIndex(v.Choices).find(start.verbatim())
	if !found {
		start.mustBe("one of " + text.List(v.Choices))
	}
	v.Start = new(float64(index))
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
