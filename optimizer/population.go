package optimizer

import "slices"

// population is what ide and sde share: the members, how the first ones are found, and migration.
type population struct {
	space       *space
	dice        dice
	size        int
	rows        []member
	generations int64

	// The first population is the best of the known points, the starts and as many random
	// points as it takes to fill it. Its rows are proposed in order, with their index as tag.
	starts  [][]float64
	unasked int
	unheard int
}

func newPopulation(env environment) population {
	p := population{space: env.space, dice: dice{rng: env.rng}, size: env.algorithm.Population, starts: env.starts}
	known := env.known[:min(len(env.known), p.size)]
	p.rows = make([]member, max(p.size, len(known)+len(env.starts)))
	for i, m := range known {
		p.rows[i].set(m.x, m.outcome)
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
		p.space.sample(x, p.dice.rng)
	}
	p.unasked--
	return len(p.rows) - 1 - p.unasked, true
}

func (p *population) tellFounder(tag int, x []float64, result outcome) {
	p.rows[tag].set(x, result)
	p.unheard--
	if p.founded() && len(p.rows) > p.size {
		slices.SortStableFunc(p.rows, compareMembers)
		p.rows = slices.Clone(p.rows[:p.size])
	}
}

func (p *population) best() *member {
	best := &p.rows[0]
	for i := range p.rows {
		if p.rows[i].better(&best.outcome) {
			best = &p.rows[i]
		}
	}
	return best
}

func (p *population) generation() int64 { return p.generations }

func (p *population) members() []member {
	if !p.founded() {
		return nil
	}
	return p.rows
}

func (p *population) immigrate(m member) bool {
	if !p.founded() {
		return false
	}
	worst := &p.rows[0]
	for i := range p.rows {
		row := &p.rows[i]
		if row.value == m.value && slices.Equal(row.x, m.x) {
			return false
		}
		if worst.better(&row.outcome) {
			worst = row
		}
	}
	if !m.better(&worst.outcome) {
		return false
	}
	worst.set(m.x, m.outcome)
	return true
}

func (p *population) budgetChanged() {}
