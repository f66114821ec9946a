package auto

import (
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/choose"
	"github.com/atoll-opt/atoll/optimizer/internal/local"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// choices is the lane that compares the values of choices, which no descent changes.
type choices struct {
	contest   *choose.Contest // nil without choices
	contested float64         // its candidates
	descended [][]float64     // a point of each descent that has ended
}

// openContest begins with a design, unless there is a point to go on from.
func (a *auto) openContest(given bool) {
	if len(a.Space.Choices) == 0 || method.Off("choices") {
		return
	}
	design := min(choiceDesign*choose.Values(a.Space), choiceDesignShare*a.left())
	if given {
		design = 0
	}
	a.contest = choose.New(&a.State, int(design))
}

// proposeChoice returns nil if it is not the lane's turn.
func (a *auto) proposeChoice(x []float64) method.Ticket {
	if a.contest == nil || !a.contest.Designing() && (a.contested >= choiceLength*choose.Values(a.Space)*a.allowance() || !a.Chance(choiceShare)) {
		return nil
	}
	a.contested++
	a.contest.Propose(x)
	return a.steering.Steer(x, func(m *method.Member) {
		a.sprint.Adopt(m)
		if m == a.Best && a.Telling(m) && a.descends() {
			a.takeLead(m)
		}
	})
}

// takeLead puts a descent from a new best point in the place of the first that is running.
func (a *auto) takeLead(m *method.Member) {
	if len(a.running) > 0 && a.running[0].Covers(m.X) {
		a.running[0].Adopt(m)
		return
	}
	a.running, a.unopened = slices.Replace(a.running, 0, min(1, len(a.running)), a.descentFrom(m)), false
}

func (a *auto) descentFrom(m *method.Member) *local.Descent {
	d := local.NewDescent(&a.State, m.X, choiceRadius)
	d.Adopt(m)
	return d
}

// challenger returns the best of the contest's champions whose choices no descent has finished with, or nil.
func (a *auto) challenger() *method.Member {
	if a.contest == nil {
		return nil
	}
	for _, m := range a.contest.Champions() {
		alike := func(x []float64) bool {
			return !slices.ContainsFunc(a.Space.Choices, func(j int) bool { return x[j] != m.X[j] })
		}
		covers := func(d *local.Descent) bool { return d.Covers(m.X) }
		if a.Telling(m) && !slices.ContainsFunc(a.descended, alike) && !slices.ContainsFunc(a.running, covers) {
			return m
		}
	}
	return nil
}
