package optimizer

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/cma"
)

// autoCMA is a run of CMA-ES with no barriers: a generation is the next results to arrive, whenever
// they were sampled. Between generations it goes on against the model, as far as that has earned.
type autoCMA struct {
	*auto
	normal *cma.Distribution
	guide  *autoGuide

	lead  *member
	heard []*member // the generation so far, at the points as sampled

	medians     []*member // of the recent generations, oldest first
	contracting bool      // they are closing in on the lead
	coolings    int       // since the lead last improved
	done        bool
}

// broadCMA starts around a random point, and covers much of the box. One that is larger than it
// need be is meant to average ripples out, which a model of them would undo.
func (a *auto) broadCMA(size int) *autoCMA {
	mean, deviations := make([]float64, a.space.dimension()), make([]float64, a.space.dimension())
	for j, lower := range a.space.lower {
		width := a.space.upper[j] - lower
		mean[j], deviations[j] = lower+width*(0.1+0.8*a.rng.Float64()), width/5
	}
	c := newAutoCMA(a, cma.New(mean, deviations, size))
	if size > a.leastGeneration() {
		c.guide.sample = 0
	}
	return c
}

// polish goes on from the best point of a DE, with the spread of its latest trials.
func (a *auto) polish(r *autoDE) *autoCMA {
	history := r.guide.history
	recent := slices.Concat(r.members, history[max(0, len(history)-3*a.space.dimension()-10):])
	c := newAutoCMA(a, cma.Around(r.members[0].x, pointsOf(recent), a.leastGeneration()))
	c.lead, c.contracting = r.members[0], true
	c.guide.history, c.guide.fresh, c.guide.skill = slices.Clone(history), len(history), r.guide.skill
	return c
}

func newAutoCMA(a *auto, normal *cma.Distribution) *autoCMA {
	c := &autoCMA{auto: a, normal: normal}
	length := 10 * a.dimension() * float64(normal.Size())
	c.guide = newAutoGuide(a, length, func(a, b *member) bool { return a.better(&b.outcome) })
	c.guide.shape = normal.Shape()
	c.widen()
	return c
}

func (c *autoCMA) propose(x []float64) autoTicket {
	c.sprints.byES++
	if c.lead != nil {
		if ticket := c.guide.step(x, c.lead, func(m *member) { c.hear(m, m.x) }); ticket != nil {
			return ticket
		}
	}
	sampled := c.sample(x)
	learn := c.guide.watch(x)
	origin := slices.Clone(c.normal.Mean)
	return func(m *member) {
		learn(m)
		// The mean may have moved on. Taken as a point, a late sample would pull it back and shrink
		// the steps, so it is taken as a step.
		for j, from := range origin {
			sampled[j] += c.normal.Mean[j] - from
		}
		c.space.clip(sampled)
		c.hear(m, sampled)
	}
}

// sample fills x with a point to evaluate, and returns it as it was before rounding, which is
// what the distribution must learn from.
func (c *autoCMA) sample(x []float64) []float64 {
	c.normal.Sample(x, c.rng)
	c.space.clip(x)
	sampled := slices.Clone(x)
	c.space.snap(x)
	return sampled
}

func (c *autoCMA) adopt(m *member) {
	c.guide.record(m)
	c.hear(m, m.x)
}

func (c *autoCMA) hear(m *member, sampled []float64) {
	if c.lead == nil || m.better(&c.lead.outcome) {
		c.lead, c.coolings = m, 0
	}
	if c.done {
		return
	}
	if c.heard = append(c.heard, &member{sampled, m.outcome}); len(c.heard) < c.normal.Size() {
		return
	}
	c.generations++
	c.update(c.heard)
	c.judge(c.heard)
	c.heard = c.heard[:0]
	c.rehearse()
}

// update sorts a generation, best first, and adapts the distribution to it.
func (c *autoCMA) update(generation []*member) {
	slices.SortStableFunc(generation, bestFirst)
	c.done = !c.normal.Update(pointsOf(generation))
	c.widen()
}

// widen keeps integers and choices from freezing.
func (c *autoCMA) widen() {
	for _, j := range c.discrete.axes {
		c.normal.Widen(j, c.discrete.leastDeviation(j, c.normal.Mean[j]))
	}
}

// rehearse runs generations on the model's guesses, which cost no evaluations.
func (c *autoCMA) rehearse() {
	c.guide.refit(c.lead)
	const most, leastSkill = 10, 0.15
	earned := int(most*(c.guide.skill-leastSkill)/(1-leastSkill) + c.rng.Float64())
	x := make([]float64, c.space.dimension())
	for n := min(earned, c.guide.affordableGuesses()); n > 0 && !c.done; n-- {
		generation := make([]*member, c.normal.Size())
		for i := range generation {
			sampled := c.sample(x)
			generation[i] = &member{sampled, c.guide.guess(x).outcome}
		}
		c.update(generation)
	}
}

// judge ends the run if it has converged. If its medians have stopped improving, it is adrift on
// ripples that are finer than its steps, so those are shortened; it ends if that keeps failing.
func (c *autoCMA) judge(ranked []*member) {
	size := len(ranked)
	level := bestFirst(c.lead, ranked[size-1]) == 0
	c.done = c.done || level || c.hopeless(ranked[0], ranked[size*3/4])

	patience := 8 + (20*c.space.dimension()+3*c.width())/size
	if c.medians = append(c.medians, &member{outcome: ranked[size/2].outcome}); len(c.medians) < 2*patience {
		return
	}
	c.medians = c.medians[len(c.medians)-2*patience:]
	before := slices.SortedFunc(slices.Values(c.medians[:patience]), bestFirst)[patience/2]
	now := slices.SortedFunc(slices.Values(c.medians[patience:]), bestFirst)[patience/2]
	c.contracting = math.Abs(now.value-c.lead.value) < 0.9*math.Abs(before.value-c.lead.value)
	if !now.better(&before.outcome) {
		c.normal.Sigma *= 0.3
		c.medians, c.coolings = nil, c.coolings+1
		c.done = c.done || c.coolings > 3
	}
}

// population is the lead and the latest results.
func (c *autoCMA) population() []*member {
	if c.lead == nil {
		return nil
	}
	recent := c.guide.history[max(0, len(c.guide.history)-c.normal.Size()):]
	members := slices.DeleteFunc(slices.Clone(recent), func(m *member) bool { return m == c.lead })
	slices.SortStableFunc(members, bestFirst)
	return append([]*member{c.lead}, members...)
}

// gaining is true of a run that holds the best point of all, and is closing in on a better one.
func (c *autoCMA) gaining() bool { return c.contracting && c.lead == c.best }

func (c *autoCMA) finished() bool { return c.done }
