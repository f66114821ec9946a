package optimizer

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/surrogate"
)

// autoStepper is the state of a guide's trust-region steps, from a run's best point to the
// model's minimum.
type autoStepper struct {
	radius      float64 // in units of the model's sample
	success     float64 // the recent share of steps that were improvements
	credit      float64 // a step is due when this reaches 1
	steppedFrom *member // with the current model
	// margins keep a step inside each constraint by the model's last error on it. A step that
	// aimed at the very limit would miss half of the time.
	margins []float64
}

func newAutoStepper(a *auto) autoStepper {
	return autoStepper{radius: 1, success: 0.5, margins: make([]float64, len(a.limits))}
}

// step fills x with a step from lead if one is due, and otherwise returns nil. The more steps
// succeed, the more there are. One that succeeds is passed to won.
func (g *autoGuide) step(x []float64, lead *member, won autoTicket) autoTicket {
	g.refit(lead)
	if g.model == nil {
		return nil
	}
	cost := g.guessCost() * (2*g.dimension() + 10 + 4*float64(len(g.limits)))
	g.credit = min(1, g.credit+min(clamp(g.success, 0.05, 0.5), g.allowance()/cost))
	if g.credit < 1 || g.steppedFrom == lead {
		return nil
	}
	g.credit, g.steppedFrom = 0, lead
	copy(x, g.descend(lead.x))
	length := g.model.Distance(x, lead.x)
	if !(length > 0) || isAmong(x, g.history) || !g.model.Predict(g.values, x) {
		g.judgeStep(false, g.radius)
		return nil
	}
	expected := slices.Clone(g.values[1:])
	return func(m *member) {
		g.record(m)
		if isFinite(m) {
			for k, output := range m.constraints {
				g.margins[k] = math.Abs(output - expected[k])
			}
		}
		improved := g.ahead(m, lead)
		if g.judgeStep(improved, length); improved {
			won(m)
		}
	}
}

func (s *autoStepper) judgeStep(improved bool, length float64) {
	s.success *= 0.85
	if improved {
		s.success += 0.15
		s.radius = clamp(2*length, s.radius, 8)
	} else if s.radius = min(s.radius, length) / 2; s.radius < 0.02 {
		s.radius = 1 // short steps do not help either: the model's broad trend may
	}
}

// descend finds the model's minimum, rounds the integers, and lets the reals make up for that.
func (g *autoGuide) descend(from []float64) []float64 {
	box, limits := make([]surrogate.Range, len(from)), make([]surrogate.Range, len(g.limits))
	for j := range box {
		box[j] = surrogate.Range{Min: g.space.lower[j], Max: g.space.upper[j]}
	}
	for k, l := range g.limits {
		margin := min(g.margins[k], (l.upper-l.lower)/2)
		limits[k] = surrogate.Range{Min: l.lower + margin, Max: l.upper - margin}
	}
	x := g.model.Descend(from, g.radius, box, limits)
	g.space.snap(x)
	if discrete := len(g.discrete.axes); discrete == len(g.discrete.choices) || discrete == len(x) {
		return x
	}
	for _, j := range g.discrete.axes {
		box[j] = surrogate.Range{Min: x[j], Max: x[j]}
	}
	return g.model.Descend(x, g.radius, box, limits)
}
