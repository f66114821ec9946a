package optimizer

import (
	"cmp"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/surrogate"
	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// autoWork is a guide's full allowance for each evaluation: about this many multiplications for
// fitting, as many for steps, and half as many for guesses.
const autoWork = 2e5

// An autoGuide keeps a model of one run's recent results, within an allowance of CPU time. That is
// counted in multiplications, never by the clock, so that a seed fixes the run.
type autoGuide struct {
	*auto
	autoStepper
	ahead func(a, b *member) bool // the run's order
	shape triangle.Matrix         // of the run's spread, if it knows that better than a sample shows

	history []*member // oldest first
	sample  int       // the most of them that a model is fitted to
	fresh   int       // results since the last fit
	work    float64   // the allowance for each evaluation

	model *surrogate.Model // nil until there are enough results
	// skill is 1 if the model has lately ranked new points perfectly, and 0 if no better than chance.
	skill  float64
	values []float64
}

// autoSample is the most points that a model is fitted to: comfortably more than a quadratic has
// coefficients where that is affordable, then enough for one with no cross terms, then none.
func autoSample(dimension int) int {
	switch {
	case dimension <= 31:
		return min(surrogate.Coefficients(dimension)*7/5+6, 620)
	case dimension <= 200:
		return min(4*dimension, 420)
	}
	return 0
}

// autoMemory is the number of results that a guide remembers.
func autoMemory(dimension int) int { return max(2*autoSample(dimension), 16) }

// newAutoGuide makes the guide for a run of about the given length. A longer run has less need of
// it, and gets a smaller allowance.
func newAutoGuide(a *auto, length float64, ahead func(a, b *member) bool) *autoGuide {
	return &autoGuide{
		auto: a, autoStepper: newAutoStepper(a), ahead: ahead, sample: autoSample(a.space.dimension()),
		work:  autoWork * min(1, 1.5*autoSprintLength*a.dimension()/length),
		skill: 0.3, values: make([]float64, 1+len(a.limits)),
	}
}

func (g *autoGuide) record(m *member) {
	if len(g.history) >= autoMemory(len(m.x)) {
		g.history = g.history[1:]
	}
	g.history = append(g.history, m)
	g.fresh++
}

// allowance is less where the model is of little use, and where many slots wait for candidates.
func (g *autoGuide) allowance() float64 {
	work := g.work * min(1, 100/float64(g.width()))
	if g.skill < 0.15 {
		return work / 3
	}
	return work
}

// guessCost is the work of one prediction.
func (g *autoGuide) guessCost() float64 {
	return float64(min(len(g.history), g.sample)) * (g.dimension() + 12 + float64(len(g.limits))/2)
}

// affordableGuesses is the number of predictions that the allowance covers for each evaluation.
func (g *autoGuide) affordableGuesses() int {
	if g.model == nil {
		return 0
	}
	return int(g.allowance() / 2 / g.guessCost())
}

// refit fits a new model around lead, if the results since the last one have paid for it.
func (g *autoGuide) refit(lead *member) {
	n := float64(min(len(g.history), g.sample))
	if n < g.dimension()+2 || float64(g.fresh)*g.allowance() < n*(n*n/6+g.guessCost()) {
		return
	}
	var data surrogate.Data
	for _, m := range g.byRelevance(lead) {
		switch {
		case !isFinite(m):
			data.Failures = append(data.Failures, m.x)
		case len(data.Points) < g.sample:
			data.Points = append(data.Points, m.x)
			data.Values = append(data.Values, append([]float64{m.value}, m.constraints...))
		}
	}
	data.Choices, data.Shape = g.discrete.choices, g.shape
	g.model, g.fresh, g.steppedFrom = surrogate.Fit(data), 0, nil
}

func isFinite(m *member) bool {
	infinite := func(v float64) bool { return math.IsInf(v, 0) }
	return !infinite(m.value) && !slices.ContainsFunc(m.constraints, infinite)
}

// byRelevance sorts the history best first. A constraint is learnt from both its sides, so with
// constraints it is nearest first.
func (g *autoGuide) byRelevance(lead *member) []*member {
	sorted := slices.Clone(g.history)
	if !slices.Contains(sorted, lead) {
		sorted = append(sorted, lead)
	}
	if len(g.limits) == 0 || g.model == nil {
		slices.SortFunc(sorted, bestFirst)
		return sorted
	}
	distances := make(map[*member]float64, len(sorted))
	for _, m := range sorted {
		distances[m] = g.model.Distance(m.x, lead.x)
	}
	slices.SortFunc(sorted, func(a, b *member) int { return cmp.Compare(distances[a], distances[b]) })
	return sorted
}

// guess is the model's result for x. Its value can be compared only with the same model's.
func (g *autoGuide) guess(x []float64) member {
	if !g.model.Predict(g.values, x) {
		return member{x: x, outcome: failure()}
	}
	guess := member{x: x, outcome: outcome{value: g.values[0]}}
	for k, l := range g.limits {
		guess.violation += l.excess(g.values[k+1])
	}
	return guess
}

// watch returns the ticket that records the result for x. It tests the model's skill by whether it
// foresaw how that compares with the latest result.
func (g *autoGuide) watch(x []float64) autoTicket {
	if g.model == nil || !chance(g.rng, g.allowance()/8/g.guessCost()) {
		return g.record
	}
	other := g.history[len(g.history)-1]
	guess, otherGuess := g.guess(x), g.guess(other.x)
	expected := g.ahead(&guess, &otherGuess)
	return func(m *member) {
		g.record(m)
		verdict := -1.0
		if g.ahead(m, other) == expected {
			verdict = 1
		}
		g.skill += 0.03 * (verdict - g.skill)
	}
}
