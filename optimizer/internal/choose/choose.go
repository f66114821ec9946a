// Package choose sees that every value of a choice is tried early, with the other variables tuned a little
// for it. A value gets the more candidates the better its best result ranks among the others'.
package choose

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

const (
	// swapShare of the candidates are the best point with one choice changed. The rest vary a value's own best.
	swapShare = 0.35
	// Those move by leastStep to mostStep of the box, and draw each other choice again with redrawChance.
	leastStep, mostStep, redrawChance = 0.08, 0.4, 0.25
)

// A Contest keeps the best result of each value of each choice.
type Contest struct {
	state     *method.State
	design    method.Design
	champions map[entrant]*method.Member
	entered   map[entrant]bool // those that a candidate has had
}

// An entrant is one value of the choice on an axis.
type entrant struct{ axis, value int }

// New starts with a Latin hypercube of so many points.
func New(state *method.State, design int) *Contest {
	return &Contest{state: state, design: method.NewDesign(design), champions: map[entrant]*method.Member{}, entered: map[entrant]bool{}}
}

// Values counts those of all choices together.
func Values(space *method.Space) (n float64) {
	for _, j := range space.Choices {
		n += space.Axes[j].Size()
	}
	return n
}

// Designing reports whether some of its first points are still to come.
func (c *Contest) Designing() bool { return c.design.Left() > 0 }

// Note tells it of any result.
func (c *Contest) Note(m *method.Member) {
	for _, j := range c.state.Space.Choices {
		e := entrant{j, int(m.X[j])}
		if champion := c.champions[e]; (champion == nil || m.Beats(champion)) && c.matters(m.X, j) {
			c.champions[e], c.entered[e] = m, true
		}
	}
}

// matters reports whether the choice on an axis reaches the simulator at x, which a conditional one may not.
func (c *Contest) matters(x []float64, j int) bool {
	space := c.state.Space
	vector := make([]float64, space.Variables())
	other := slices.Clone(x)
	other[j] = math.Mod(x[j]+1, space.Axes[j].Size())
	space.Decode(vector, x)
	value := vector[space.Axes[j].Variable]
	space.Decode(vector, other)
	return vector[space.Axes[j].Variable] != value
}

// Champions lists the best result of each value, best first.
func (c *Contest) Champions() []*method.Member {
	return slices.SortedFunc(maps.Values(c.champions), func(a, b *method.Member) int {
		return cmp.Or(method.BestFirst(a, b), slices.Compare(a.X, b.X))
	})
}

// Propose writes the next candidate into x.
func (c *Contest) Propose(x []float64) {
	space, rng := c.state.Space, c.state.Rand
	if c.Designing() || c.state.Best == nil {
		c.design.Next(x, space, rng)
		return
	}
	copy(x, c.state.Best.X)
	j := space.Choices[rng.IntN(len(space.Choices))]
	ranked, untried := c.standings(j)
	switch {
	case untried >= 0 && c.matters(x, j):
		x[j], c.entered[entrant{j, untried}] = float64(untried), true
	case len(ranked) == 0 || c.matters(x, j) && c.state.Chance(swapShare):
		x[j] = math.Mod(x[j]+1+float64(rng.IntN(int(space.Axes[j].Max))), space.Axes[j].Size())
	default: // the nth is drawn about 1/n as often as the first
		rank := math.Pow(float64(len(ranked)+1), rng.Float64()) - 1
		copy(x, ranked[min(int(rank), len(ranked)-1)].X)
		c.vary(x, j)
	}
}

// standings returns the champions of a choice's values, best first, and a value that has not been tried, or -1.
func (c *Contest) standings(j int) (ranked []*method.Member, untried int) {
	untried = -1
	for _, value := range c.state.Rand.Perm(int(c.state.Space.Axes[j].Size())) {
		if champion := c.champions[entrant{j, value}]; champion != nil {
			ranked = append(ranked, champion)
		} else if !c.entered[entrant{j, value}] {
			untried = value
		}
	}
	slices.SortStableFunc(ranked, method.BestFirst)
	return ranked, untried
}

// vary moves x at random, but keeps the choice on one axis.
func (c *Contest) vary(x []float64, kept int) {
	space, rng := c.state.Space, c.state.Rand
	box, step := c.state.BoxAround(x), leastStep*math.Pow(mostStep/leastStep, rng.Float64())
	for j := range x {
		switch a := &space.Axes[j]; {
		case a.Kind != method.Choice:
			x[j] = method.Clamp(x[j]+step*rng.NormFloat64()*(box.Upper[j]-box.Lower[j]), box.Lower[j], box.Upper[j])
		case j != kept && c.state.Chance(redrawChance):
			x[j] = float64(rng.IntN(int(a.Size())))
		}
	}
}
