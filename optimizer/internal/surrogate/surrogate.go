// Package surrogate keeps a model of one run's recent results, and knows how far to trust it. The
// run uses it to screen trials, and for steps to the model's minimum.
package surrogate

import (
	"cmp"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/kernel"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// A Surrogate works within an allowance of CPU time. That is counted in multiplications, never by
// the clock, so that a seed fixes the run.
type Surrogate struct {
	// Shape is that of the run's spread, if the run knows it better than a sample shows.
	Shape triangle.Matrix

	state *method.State
	ahead func(a, b *method.Member) bool // the run's order
	trust trust

	history []*method.Member // oldest first
	sample  int              // the most of them that a model is fitted to
	fresh   int              // results since the last fit
	work    float64          // the allowance for each evaluation

	model  *kernel.Model // nil until there are enough results
	skill  float64
	values []float64 // the last prediction: the cost, then the constraints
}

// New makes the surrogate for a run of about the given length, which ranks results by ahead.
func New(state *method.State, length float64, ahead func(a, b *method.Member) bool) *Surrogate {
	constraints := len(state.Problem.Limits())
	s := &Surrogate{
		state: state, ahead: ahead, trust: newTrust(constraints), sample: sampleSize(state.Space.Dimension()),
		work:  fullWork * min(1, fullWorkLength*state.Dimension()/length),
		skill: firstSkill, values: make([]float64, 1+constraints),
	}
	if method.Off("surrogate") {
		s.Disable()
	}
	return s
}

// Disable leaves s only its history: it fits no model.
func (s *Surrogate) Disable() { s.sample = 0 }

// Inherit goes on from what another run's surrogate has seen.
func (s *Surrogate) Inherit(other *Surrogate) {
	s.history, s.fresh, s.skill = slices.Clone(other.history), len(other.history), other.skill
}

// Skill is 1 if the model has lately ranked new points perfectly, and 0 if no better than chance.
func (s *Surrogate) Skill() float64 { return s.skill }

// History lists the results that s remembers, oldest first.
func (s *Surrogate) History() []*method.Member { return s.history }

// Latest lists the last n of them.
func (s *Surrogate) Latest(n int) []*method.Member { return s.history[max(0, len(s.history)-n):] }

// Record adds a result.
func (s *Surrogate) Record(m *method.Member) {
	if len(s.history) >= Memory(len(m.X)) {
		s.history = s.history[1:]
	}
	s.history = append(s.history, m)
	s.fresh++
}

func (s *Surrogate) allowance() float64 {
	work := s.work * min(1, fullWorkWidth/float64(s.state.Width))
	if s.skill < UsefulSkill {
		return work / unskilledCut
	}
	return work
}

func (s *Surrogate) constraints() float64 { return float64(len(s.values) - 1) }

// guessWork is that of one prediction.
func (s *Surrogate) guessWork() float64 {
	return float64(min(len(s.history), s.sample)) * (s.state.Dimension() + kernelWork + s.constraints()/2)
}

// AffordableGuesses is the number of predictions that the allowance covers for each evaluation.
func (s *Surrogate) AffordableGuesses() int {
	if s.model == nil {
		return 0
	}
	return int(s.allowance() / 2 / s.guessWork())
}

// Refit fits a new model around lead, if the results since the last one have paid for it.
func (s *Surrogate) Refit(lead *method.Member) {
	n := float64(min(len(s.history), s.sample))
	if n < s.state.Dimension()+2 || float64(s.fresh)*s.allowance() < n*(n*n/6+s.guessWork()) {
		return
	}
	data := kernel.Data{Choices: s.state.Space.Choices, Shape: s.Shape}
	for _, m := range s.byRelevance(lead) {
		switch {
		case !m.Finite():
			data.Failures = append(data.Failures, m.X)
		case len(data.Points) < s.sample:
			data.Points = append(data.Points, m.X)
			data.Values = append(data.Values, append([]float64{m.Cost}, s.state.Problem.Select(problem.Constraint, m.Values)...))
		}
	}
	s.model, s.fresh, s.trust.steppedFrom = kernel.Fit(data), 0, nil
}

// byRelevance sorts the history best first. A constraint is learnt from both its sides, so with
// constraints it is nearest first.
func (s *Surrogate) byRelevance(lead *method.Member) []*method.Member {
	sorted := slices.Clone(s.history)
	if !slices.Contains(sorted, lead) {
		sorted = append(sorted, lead)
	}
	if s.constraints() == 0 || s.model == nil {
		slices.SortFunc(sorted, method.BestFirst)
		return sorted
	}
	distances := make(map[*method.Member]float64, len(sorted))
	for _, m := range sorted {
		distances[m] = s.model.Distance(m.X, lead.X)
	}
	slices.SortFunc(sorted, func(a, b *method.Member) int { return cmp.Compare(distances[a], distances[b]) })
	return sorted
}

// Guess is the model's result for x. Its cost can be compared only with the same model's.
// There must be a model, as there is while AffordableGuesses is above 0.
func (s *Surrogate) Guess(x []float64) method.Member {
	if !s.model.Predict(s.values, x) {
		return method.Member{X: x, Outcome: problem.Failure()}
	}
	return method.Member{X: x, Outcome: problem.Outcome{Cost: s.values[0], Violation: s.state.Problem.Violation(s.values[1:])}}
}

// Watch returns the ticket that records the result for x. It tests the model's skill by whether it
// foresaw how that compares with the latest result.
func (s *Surrogate) Watch(x []float64) method.Ticket {
	if s.model == nil || !s.state.Chance(s.allowance()/testCut/s.guessWork()) {
		return s.Record
	}
	other := s.history[len(s.history)-1]
	guess, otherGuess := s.Guess(x), s.Guess(other.X)
	expected := s.ahead(&guess, &otherGuess)
	return func(m *method.Member) {
		s.Record(m)
		verdict := -1.0
		if s.ahead(m, other) == expected {
			verdict = 1
		}
		s.skill += skillRate * (verdict - s.skill)
	}
}
