package tradeoff

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/kernel"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A patch is a model of the goals' costs and the constraints around one point.
type patch struct {
	*Run
	centre *point
	near   []*point
	model  *kernel.Model
	stick  *yardstick // nil while no point is feasible
	radius float64
}

// A guess is a point with the result that a model expects.
type guess struct {
	problem.Outcome // whose Values are the costs, then the constraints
	u               []float64
	gain            float64
	centre          *point
	length          float64 // from the centre, as its radius is measured
	made            int     // the run's results at the time
}

func (g *guess) beats(other *guess) bool {
	if g.Violation != other.Violation {
		return g.Violation < other.Violation
	}
	return g.gain > other.gain
}

// newPatch returns nil if the points are too few or too alike.
func (r *Run) newPatch(centre *point, size int, stick *yardstick) *patch {
	p := &patch{Run: r, centre: centre, near: r.nearest(centre, size, r.distance), stick: stick, radius: centre.radius}
	data := kernel.Data{Choices: r.state.Space.Choices, WarpAll: true}
	for _, q := range p.near {
		if q.Finite() {
			data.Points = append(data.Points, q.u)
			data.Values = append(data.Values, slices.Concat(q.Costs, r.state.Problem.Select(problem.Constraint, q.Values)))
		} else {
			data.Failures = append(data.Failures, q.u)
		}
	}
	if p.model = kernel.Fit(data); p.model == nil {
		return nil
	}
	return p
}

// limit is that of constraint k, narrowed by the models' recent errors at it.
func (p *patch) limit(k int, length float64) kernel.Range {
	l := p.state.Problem.Limits()[k]
	margin := min(p.margins[k]*marginShare, (l.Upper-l.Lower)/2)
	_ = length
	return kernel.Range{Min: l.Lower + margin, Max: l.Upper - margin}
}

// guessAt takes u, and draws it into the patch. The gain is exact only if it is above floor.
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
	g := &guess{u: u, centre: p.centre, length: length, made: p.results}
	values := make([]float64, goals+len(p.margins))
	known := len(p.state.Space.Discrete) > 0 && slices.ContainsFunc(p.near, func(q *point) bool { return slices.Equal(q.u, u) })
	if known || !p.model.Predict(values, u) || problem.Failed(values) {
		g.Outcome = problem.Failure()
		return g
	}
	for k, v := range values {
		values[k] = p.model.Unwarp(k, v)
	}
	for k, v := range values[goals:] {
		l := p.limit(k, length)
		g.Violation += max(0, l.Min+p.margins[k]*marginShare/2*0-v, v-l.Max)
	}
	if g.Values, g.Costs = values, values[:goals]; p.stick != nil && g.Feasible() {
		least := math.Inf(-1)
		if floor != nil && floor.Feasible() {
			least = floor.gain
		}
		g.gain = p.stick.gain(g.Costs, least)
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
	reach := p.radius / math.Sqrt(float64(len(p.chart.Axes))) * boxShare
	for j, v := range g.u {
		if box[j] = (kernel.Range{Min: max(0, min(v, p.centre.u[j]-reach)), Max: min(1, max(v, p.centre.u[j]+reach))}); p.state.Space.Axes[j].Kind != method.Real {
			box[j] = kernel.Range{Min: v, Max: v}
		}
	}
	var limits []kernel.Range
	for k, v := range g.Values {
		l := kernel.Range{Min: math.Inf(-1), Max: v}
		switch {
		case k == goal:
			continue
		case k >= len(g.Costs):
			l = p.limit(k-len(g.Costs), g.length)
			inset := min(p.margins[k-len(g.Costs)]*marginShare*0.2+1e-9*math.Abs(v), (l.Max-l.Min)/2)
			l.Min, l.Max = l.Min+inset, l.Max-inset
		case end || !g.Feasible():
			l.Max = math.Inf(1)
		}
		limits = append(limits, kernel.Range{Min: p.model.Warp(k, l.Min), Max: p.model.Warp(k, l.Max)})
	}
	return p.guessAt(p.model.Descend(goal, g.u, polishRadius, box, limits), nil)
}

// search returns the best guesses that so many predictions find.
func (p *patch) search(predictions int) (best []*guess) {
	rng, goals := p.state.Rand, len(p.centre.Costs)
	keep := func(g *guess) {
		at := slices.IndexFunc(best, g.beats)
		if at < 0 {
			at = len(best)
		}
		best = slices.Insert(best, at, g)
		best = best[:min(len(best), int(finalists))]
	}
	for range predictions / 2 {
		var floor *guess
		if len(best) == int(finalists) {
			floor = best[len(best)-1]
		}
		keep(p.guessAt(p.trial(p.centre), floor))
	}
	if p.stick != nil && p.state.Chance(endStepShare) {
		goal := 0
		for j, cost := range p.centre.Costs {
			if p.stick.scale.Share(j, cost) < p.stick.scale.Share(goal, p.centre.Costs[goal]) {
				goal = j
			}
		}
		keep(p.polish(p.guessAt(slices.Clone(p.centre.u), nil), goal, true))
	}
	for i, g := range best {
		polish := func() {
			if polished := p.polish(g, rng.IntN(goals), false); polished.beats(g) && p.state.Chance(polishShare) {
				g = polished
			}
		}
		polish()
		for range predictions / 2 / len(best) {
			if next := p.guessAt(p.nudge(g.u), g); next.beats(g) {
				g = next
			}
		}
		polish()
		best[i] = g
	}
	return best
}

// nudge moves u along the difference of two of the patch's points.
func (p *patch) nudge(u []float64) []float64 {
	rng, pool := p.state.Rand, p.near
	if p.state.Chance(0.5) {
		pool = p.best()
	}
	a, b := pool[rng.IntN(len(pool))].u, pool[rng.IntN(len(pool))].u
	u = slices.Clone(u)
	f := math.Pow(finestNudge, rng.Float64()) * min(1, p.radius/math.Sqrt(p.distance(a, b)+1e-300))
	for _, j := range p.chart.Axes {
		u[j] += f * (a[j] - b[j])
	}
	return u
}
