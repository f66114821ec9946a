package classic

import (
	"math/rand/v2"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// population is what ide and sde share: the members, how the first ones are found, and migration.
type population struct {
	space       *method.Space
	rng         *rand.Rand
	dice        dice
	size        int
	rows        []method.Member
	generations int64

	// The first population is the best of the known points, the starts and as many random
	// points as it takes to fill it. Its rows are proposed in order, with their index as tag.
	starts  [][]float64
	unasked int
	unheard int
}

func newPopulation(env method.Environment) population {
	p := population{space: env.Space, rng: env.Rand, dice: dice{rng: env.Source}, size: env.Population, starts: env.Starts}
	known := env.Known[:min(len(env.Known), p.size)]
	p.rows = make([]method.Member, max(p.size, len(known)+len(env.Starts)))
	for i, m := range known {
		p.rows[i].Set(m.X, m.Outcome)
	}
	p.unasked = len(p.rows) - len(known)
	p.unheard = p.unasked
	return p
}

// founded reports whether the first population is complete.
func (p *population) founded() bool { return p.unheard == 0 }

func (p *population) proposeFounder(x []float64) (tag int, ok bool) {
	switch {
	case p.unasked == 0:
		return 0, false
	case len(p.starts) > 0:
		copy(x, p.starts[0])
		p.starts = p.starts[1:]
	default:
		p.space.Sample(x, p.rng)
	}
	p.unasked--
	return len(p.rows) - 1 - p.unasked, true
}

func (p *population) tellFounder(tag int, x []float64, result problem.Outcome) {
	p.rows[tag].Set(x, result)
	p.unheard--
	if p.founded() {
		p.cull()
	}
}

// cull drops the worst members, if there are too many.
func (p *population) cull() {
	if len(p.rows) > p.size {
		p.rows = slices.Clone(method.Sorted(p.rows)[:p.size])
	}
}

func (p *population) Generation() int64 { return p.generations }

func (*population) Believe([]float64) {}

func (p *population) Members() []method.Member {
	if !p.founded() {
		return nil
	}
	return p.rows
}

func (p *population) Immigrate(m method.Member) bool {
	if !p.founded() {
		return false
	}
	worst := &p.rows[0]
	for i := range p.rows {
		row := &p.rows[i]
		if row.Cost == m.Cost && slices.Equal(row.X, m.X) {
			return false
		}
		if worst.Better(&row.Outcome) {
			worst = row
		}
	}
	if m.TradesOff(&worst.Outcome) { // then it is a matter of their fronts and of crowding
		last := method.Order(append(slices.Clip(p.rows), m))[len(p.rows)]
		if last == len(p.rows) {
			return false
		}
		worst = &p.rows[last]
	} else if !m.Better(&worst.Outcome) {
		return false
	}
	worst.Set(m.X, m.Outcome)
	return true
}
