package optimizer

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/cma"
)

var (
	pVirt     = float64(10)
	pVt       = float64(0.15)
	pPol      = float64(3)
	pContract = float64(0.3)
)

// autoCMA is a run of CMA-ES with no barriers: a generation is the next results to arrive, whenever
// they were sampled. Between generations it goes on against the model, as far as that has earned.
type autoCMA struct {
	*auto
	normal *cma.Distribution
	guide  *autoGuide

	lead        *member
	heard       []*member // the generation so far, at the points as sampled
	last        []*member // the generation before, best first
	medians     []*member // of the recent generations, oldest first
	done        bool
	contracting bool
}

// broadDistribution covers much of the box, around a random point.
func (a *auto) broadDistribution(size int) *cma.Distribution {
	mean, deviations := make([]float64, a.space.dimension()), make([]float64, a.space.dimension())
	for j, lower := range a.space.lower {
		width := a.space.upper[j] - lower
		mean[j], deviations[j] = lower+width*(0.1+0.8*a.rng.Float64()), pSig*width
	}
	return cma.New(mean, deviations, size)
}

// polish goes on from the best point of a DE, with the shape of its latest trials.
func (a *auto) polish(r *autoDE) *autoCMA {
	history := r.guide.history
	recent := slices.Concat(r.members, history[max(0, len(history)-int(pPol*a.dimension())-10):])
	c := newAutoCMA(a, cma.Around(r.members[0].x, pointsOf(recent), a.leastGeneration()), r.members[0])
	c.guide.history, c.guide.fresh, c.guide.skill = slices.Clone(history), len(history), r.guide.skill
	c.contracting = true
	return c
}

func newAutoCMA(a *auto, normal *cma.Distribution, lead *member) *autoCMA {
	c := &autoCMA{auto: a, normal: normal, lead: lead}
	c.guide = newAutoGuide(a, 10*a.dimension()*float64(normal.Size()), func(a, b *member) bool { return a.better(&b.outcome) })
	c.guide.shape = normal.Shape()
	c.widen()
	return c
}

func (c *autoCMA) propose(x []float64) autoTicket {
	if c.lead != nil {
		if ticket := c.guide.step(x, c.lead, func(m *member) { c.hear(m, m.x) }); ticket != nil {
			return ticket
		}
	}
	sampled := c.sample(x)
	learn := c.guide.watch(x)
	return func(m *member) {
		learn(m)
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
		c.lead = m
	}
	if c.done {
		return
	}
	if c.heard = append(c.heard, &member{sampled, m.outcome}); len(c.heard) < c.normal.Size() {
		return
	}
	c.generations++
	c.last, c.heard = c.heard, nil
	c.update(c.last)
	c.judge()
	c.rehearse()
}

func (c *autoCMA) update(generation []*member) {
	slices.SortStableFunc(generation, bestFirst)
	c.done = !c.normal.Update(pointsOf(generation))
	c.widen()
}

func (c *autoCMA) widen() {
	for _, j := range c.discrete.axes {
		c.normal.Widen(j, c.discrete.leastDeviation(j, c.normal.Mean[j]))
	}
}

// rehearse runs generations on the model's guesses, which cost no evaluations.
func (c *autoCMA) rehearse() {
	c.guide.refit(c.lead)
	earned := int(pVirt*(c.guide.skill-pVt)/(1-pVt) + c.rng.Float64())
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

// judge ends the run if it has converged, or if its medians have stopped improving.
func (c *autoCMA) judge() {
	size := len(c.last)
	c.done = c.done || c.hopeless(c.last[0], c.last[size*3/4])
	patience := 10 + 20*c.space.dimension()/size + 3*c.width()/size
	if c.medians = append(c.medians, &member{outcome: c.last[size/2].outcome}); len(c.medians) < 2*patience {
		return
	}
	c.medians = c.medians[len(c.medians)-2*patience:]
	before := slices.SortedFunc(slices.Values(c.medians[:patience]), bestFirst)[patience/2]
	now := slices.SortedFunc(slices.Values(c.medians[patience:]), bestFirst)[patience/2]
	c.done = c.done || !now.better(&before.outcome)
	c.contracting = math.Abs(now.value-c.lead.value) < pContract*math.Abs(before.value-c.lead.value)
}

func (c *autoCMA) population() []*member {
	if c.lead == nil {
		return nil
	}
	return append([]*member{c.lead}, c.last[min(1, len(c.last)):]...)
}

// gaining is true of a run that holds the best point of all, and is closing in on a better one.
func (c *autoCMA) gaining() bool { return c.contracting && c.lead == c.best }

func (c *autoCMA) finished() bool { return c.done }
