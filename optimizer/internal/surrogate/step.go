package surrogate

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/kernel"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// trust is the state of the steps from a run's best point to the model's minimum.
type trust struct {
	radius      float64
	success     float64        // the recent share of steps that were improvements
	credit      float64        // a step is due when this reaches 1
	steppedFrom *method.Member // with the current model
	// margins keep a step inside each constraint by the model's last error on it. A step that
	// aimed at the very limit would miss half of the time.
	margins []float64
}

func newTrust(constraints int) trust {
	return trust{radius: firstRadius, success: mostStepShare, margins: make([]float64, constraints)}
}

// Step fills x with a step from lead if one is due, and otherwise returns nil. The more steps
// succeed, the more there are. One that succeeds is passed to won.
func (s *Surrogate) Step(x []float64, lead *method.Member, won method.Ticket) method.Ticket {
	s.Refit(lead)
	if s.model == nil {
		return nil
	}
	t := &s.trust
	work := s.guessWork() * (2*s.state.Dimension() + stepWork + constraintWork*s.constraints())
	t.credit = min(1, t.credit+min(method.Clamp(t.success, leastStepShare, mostStepShare), s.allowance()/work))
	if t.credit < 1 || t.steppedFrom == lead {
		return nil
	}
	t.credit, t.steppedFrom = 0, lead
	copy(x, s.descend(lead.X))
	length := s.model.Distance(x, lead.X)
	if !(length > 0) || method.Among(x, s.history) || !s.model.Predict(s.values, x) {
		t.judge(false, t.radius)
		return nil
	}
	expected := slices.Clone(s.values[1:])
	return func(m *method.Member) {
		s.Record(m)
		if m.Finite() {
			for k, value := range s.state.Problem.Select(problem.Constraint, m.Values) {
				t.margins[k] = math.Abs(value - expected[k])
			}
		}
		improved := s.ahead(m, lead)
		t.judge(improved, length)
		if improved {
			won(m)
		}
	}
}

func (t *trust) judge(improved bool, length float64) {
	t.success *= 1 - successRate
	if improved {
		t.success += successRate
		t.radius = method.Clamp(2*length, t.radius, mostRadius)
		return
	}
	t.radius = min(t.radius, length) / 2
	if t.radius < leastRadius {
		t.radius = firstRadius
	}
}

// descend finds the model's minimum, rounds the integers, and lets the reals make up for that.
func (s *Surrogate) descend(from []float64) []float64 {
	space := s.state.Space
	box, limits := make([]kernel.Range, len(from)), make([]kernel.Range, len(s.trust.margins))
	for j := range box {
		box[j] = kernel.Range{Min: space.Lower[j], Max: space.Upper[j]}
	}
	for k, l := range s.state.Problem.Limits() {
		margin := min(s.trust.margins[k], (l.Upper-l.Lower)/2)
		limits[k] = kernel.Range{Min: l.Lower + margin, Max: l.Upper - margin}
	}
	x := s.model.Descend(0, from, s.trust.radius, box, limits)
	space.Snap(x)
	if discrete := len(space.Discrete); discrete == len(space.Choices) || discrete == len(x) {
		return x
	}
	for _, j := range space.Discrete {
		box[j] = kernel.Range{Min: x[j], Max: x[j]}
	}
	return s.model.Descend(0, x, s.trust.radius, box, limits)
}
