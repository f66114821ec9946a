package tradeoff

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/kernel"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A patch is one search of a model, within a radius of one point.
type patch struct {
	*Run
	centre *individual
	radius float64
	move   move
	near   []*individual
	model  *kernel.Model
	stick  *yardstick // nil while no point is feasible
}

// A guess is a point with the result that a model expects.
type guess struct {
	problem.Outcome  // whose Values are the costs, then the constraints, on the model's scales
	u                []float64
	gain, remoteness float64
	centre           *individual
	move             move
	length           float64 // from the centre
	made             int     // the run's results at the time
}

func (g *guess) beats(other *guess) bool {
	if g.Violation != other.Violation {
		return g.Violation < other.Violation
	}
	return g.gain > other.gain
}

// searchPatch returns the best guesses that a move finds around centre.
func (r *Run) searchPatch(centre *individual, move move, stick *yardstick) []*guess {
	p := &patch{Run: r, centre: centre, radius: centre.radius, move: move, stick: stick}
	if move == leap {
		p.radius = math.Sqrt(r.state.Dimension())
	}
	p.near = r.nearest(sampleSize(len(centre.u)), func(u []float64) float64 { return r.distance(u, centre.u) })
	p.model = r.fit(r.state, p.near, r.results)
	if p.model == nil {
		return nil
	}
	best := p.screen()
	for i, g := range best {
		g = p.tryPolish(g)
		for range nudges {
			if next := p.guessAt(p.nudge(g.u), g); next.beats(g) {
				g = next
			}
		}
		best[i] = p.tryPolish(g)
	}
	return best
}

// screen returns the best of many trials, best first.
func (p *patch) screen() (best []*guess) {
	keep := func(g *guess) {
		at := slices.IndexFunc(best, g.beats)
		if at < 0 {
			at = len(best)
		}
		best = slices.Insert(best, at, g)[:min(len(best)+1, finalists)]
	}
	for range trials {
		var floor *guess
		if len(best) == finalists {
			floor = best[finalists-1]
		}
		if p.move == leap {
			keep(p.guessAt(p.leap(p.centre), floor))
		} else {
			keep(p.guessAt(p.trial(p.centre, p.move == glide && p.state.Chance(glideWhole)), floor))
		}
	}
	if p.move != tweak && p.stick != nil && p.state.Chance(endShare) {
		shares := p.stick.share(make([]float64, len(p.centre.Costs)), p.centre.Costs)
		keep(p.polish(p.guessAt(slices.Clone(p.centre.u), nil), max(0, slices.Index(shares, slices.Min(shares))), true))
	}
	return best
}

// limit is that of constraint k on the model's scale, narrowed by a number of its usual misses.
func (p *patch) limit(k int, misses float64) kernel.Range {
	l, output := p.state.Problem.Limits()[k], len(p.centre.Costs)+k
	low, high := p.model.Warp(output, l.Lower), p.model.Warp(output, l.Upper)
	margin := misses * p.model.Miss(output)
	if margin > (high-low)/2 {
		margin = (high - low) / 2
	}
	return kernel.Range{Min: low + margin, Max: high - margin}
}

// guessAt takes u, and draws it into the patch. The gain is exact only if the guess beats floor, which may be nil.
func (p *patch) guessAt(u []float64, floor *guess) *guess {
	length := math.Sqrt(p.distance(u, p.centre.u))
	if length > p.radius {
		for _, j := range p.chart.Axes {
			u[j] = p.centre.u[j] + (u[j]-p.centre.u[j])*p.radius/length
		}
		length = p.radius
	}
	p.snap(u)
	goals := len(p.centre.Costs)
	g := &guess{u: u, centre: p.centre, move: p.move, length: length, made: p.results}
	values := make([]float64, goals+len(p.state.Problem.Limits()))
	known := slices.ContainsFunc(p.near, func(q *individual) bool { return slices.Equal(q.u, u) })
	if known || !p.model.Predict(values, u) || problem.Failed(values) {
		g.Outcome = problem.Failure()
		return g
	}
	g.Values, g.Costs, g.remoteness = values, make([]float64, goals), method.Clamp(p.model.Remoteness(), 0, mostRemoteness)
	for j := range g.Costs {
		g.Costs[j] = p.model.Unwarp(j, values[j]-optimism*g.remoteness*p.model.Miss(j))
	}
	for k, v := range values[goals:] {
		l := p.limit(k, caution*g.remoteness)
		g.Violation += method.Clamp(max(l.Min-v, v-l.Max), 0, 1e9) // a limit beyond a warp's pole is infinitely far
	}
	if p.stick != nil && g.Feasible() {
		least := math.Inf(-1)
		if floor != nil && floor.Feasible() {
			least = floor.gain
		}
		g.gain = p.stick.gain(g.Costs, least)
	}
	return g
}

// tryPolish returns the better of g and its polish in a random goal. That would undo a tweak.
func (p *patch) tryPolish(g *guess) *guess {
	if p.move == tweak {
		return g
	}
	if polished := p.polish(g, p.state.Rand.IntN(len(p.centre.Costs)), false); polished.beats(g) {
		return polished
	}
	return g
}

// polish lowers one goal of a guess on the model, within the constraints. It holds the other goals
// where they are, unless it is to find an end.
func (p *patch) polish(g *guess, goal int, end bool) *guess {
	if g.Failed {
		return g
	}
	box := make([]kernel.Range, len(g.u))
	reach := boxShare * p.radius / math.Sqrt(float64(len(p.chart.Axes)))
	for j, v := range g.u {
		box[j] = (kernel.Range{Min: v, Max: v})
		if p.state.Space.Axes[j].Kind == method.Real {
			box[j] = kernel.Range{Min: max(0, min(v, p.centre.u[j]-reach)), Max: min(1, max(v, p.centre.u[j]+reach))}
		}
	}
	var limits []kernel.Range
	for k, v := range g.Values {
		l := kernel.Range{Min: math.Inf(-1), Max: v}
		switch {
		case k == goal:
			continue
		case k >= len(g.Costs):
			l = p.limit(k-len(g.Costs), caution*(g.remoteness+polishInset))
		case end || !g.Feasible():
			l.Max = math.Inf(1)
		}
		limits = append(limits, l)
	}
	return p.guessAt(p.model.Descend(goal, g.u, polishRadius, box, limits), nil)
}

// nudge moves u along the difference of two of the patch's points, or of two leaders.
func (p *patch) nudge(u []float64) []float64 {
	rng, pool := p.state.Rand, p.near
	if p.state.Chance(0.5) {
		pool = p.best()
	}
	a, b := pool[rng.IntN(len(pool))].u, pool[rng.IntN(len(pool))].u
	f := math.Pow(finestNudge, rng.Float64()) * min(1, p.radius/math.Sqrt(p.distance(a, b)))
	u, rate := slices.Clone(u), rng.Float64()/2
	for _, j := range p.chart.Axes {
		if p.move != tweak || p.state.Chance(rate) && (u[j] != p.centre.u[j] || p.state.Chance(spreadShare)) {
			u[j] += f * (a[j] - b[j])
		}
	}
	return u
}
