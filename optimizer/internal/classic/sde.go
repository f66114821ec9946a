package classic

import (
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// sde is standard differential evolution, DE/rand/1/bin. A generation is one batch, with a trial
// for each member. Trials that are strictly better replace their targets when all are in.
//
// With several goals it is Kukkonen and Lampinen's GDE3: a trial that trades off with its target joins
// the population, which is then cut back by dominance and crowding.
type sde struct {
	population
	f     float64
	keeps coins // whether r(j) > CR

	asked, told int
	trials      []method.Member // by target; only those that may survive are kept
	winners     []int
}

func newSDE(env method.Environment) method.Method {
	return &sde{
		population: newPopulation(env),
		f:          valueOr(env.F, defaultF),
		keeps:      coins{rng: env.Source, heads: 1 - valueOr(env.CR, defaultCR)},
		trials:     make([]method.Member, env.Population),
	}
}

func (d *sde) Propose(u []float64) (tag int, ok bool) {
	if !d.founded() {
		return d.proposeFounder(u)
	}
	if d.asked == d.size {
		return 0, false
	}
	picked := [4]int{d.asked} // i, then r1 to r3
	d.dice.pick(picked[:], d.size)
	mutate(u, d.rows[picked[1]].X, d.rows[picked[2]].X, d.rows[picked[3]].X, d.space.Lower, d.space.Upper, d.f)

	target, rn := d.rows[d.asked].X, d.dice.roll(len(u))
	forced := u[rn]
	for first := 0; first < len(u); first += 32 {
		crossOver(u[first:], target[first:], d.keeps.toss(min(32, len(u)-first)))
	}
	u[rn] = forced
	d.asked++
	return d.asked - 1, true
}

func (d *sde) Tell(tag int, u []float64, result *problem.Outcome) {
	if !d.founded() {
		d.tellFounder(tag, u, *result)
		return
	}
	if target := &d.rows[tag].Outcome; result.Better(target) || result.TradesOff(target) { // equation 4
		d.trials[tag].Set(u, *result)
		d.winners = append(d.winners, tag)
	}
	d.told++
	if d.told == d.size {
		d.endGeneration()
	}
}

func (d *sde) endGeneration() {
	slices.Sort(d.winners) // so that the order of results does not matter
	for _, i := range d.winners {
		if d.trials[i].Better(&d.rows[i].Outcome) { // an immigrant may have taken the row
			d.rows[i], d.trials[i] = d.trials[i], d.rows[i]
		} else if d.trials[i].TradesOff(&d.rows[i].Outcome) {
			d.rows, d.trials[i] = append(d.rows, d.trials[i]), method.Member{}
		}
	}
	d.cull()
	d.winners = d.winners[:0]
	d.asked, d.told = 0, 0
	d.generations++
}
