package optimizer

import "math/rand/v2"

// sde is standard differential evolution, DE/rand/1/bin. A generation is one batch, with a trial
// for each member. Trials that are strictly better replace their targets when all are in.
type sde struct {
	population
	f, cr float64

	asked, told int
	trials      []member // by target; only those that beat it are kept
	winners     []int
}

func newSDE(env environment) *sde {
	return &sde{
		population: newPopulation(env),
		f:          valueOr(env.algorithm.F, 0.5),
		cr:         valueOr(env.algorithm.CR, 0.9),
		trials:     make([]member, env.algorithm.Population),
	}
}

func (d *sde) propose(u []float64) (tag int, ok bool) {
	if !d.founded() {
		return d.proposeFounder(u)
	}
	if d.asked == d.size {
		return 0, false
	}
	picked := [4]int{d.asked} // i, then r1 to r3
	d.pick(picked[:])
	mutate(u, d.rows[picked[1]].x, d.rows[picked[2]].x, d.rows[picked[3]].x, d.f)

	target, rn := d.rows[d.asked].x, d.rng.IntN(len(u))
	for first := 0; first < len(u); first += 64 {
		coordinates := ^uint64(0) >> max(0, first+64-len(u))
		if rn/64 == first/64 {
			coordinates &^= 1 << (rn % 64)
		}
		crossOver(u[first:], target[first:], coordinates&^thin(coordinates, d.cr, d.rng))
	}
	d.asked++
	return d.asked - 1, true
}

// thin keeps each set bit of mask with probability p. Each bit has a uniform number r(j), and all
// are compared with p at once, a binary digit at a time. Every digit settles half of them, so 30
// coordinates take about six random words rather than 30.
func thin(mask uint64, p float64, rng *rand.Rand) (kept uint64) {
	if p >= 1 {
		return mask
	}
	for digits := uint64(p*(1<<63)) << 1; mask != 0 && digits != 0; digits <<= 1 {
		settled := mask & rng.Uint64() // their digit differs from p's
		kept |= settled & -(digits >> 63)
		mask &^= settled
	}
	return kept
}

func (d *sde) tell(tag int, u []float64, result outcome) {
	if !d.founded() {
		d.tellFounder(tag, u, result)
		return
	}
	if result.better(&d.rows[tag].outcome) { // equation 4
		d.trials[tag].set(u, result)
		d.winners = append(d.winners, tag)
	}
	d.told++
	if d.told == d.size {
		d.endGeneration()
	}
}

func (d *sde) endGeneration() {
	for _, i := range d.winners {
		if d.trials[i].better(&d.rows[i].outcome) { // an immigrant may have taken the row
			d.rows[i], d.trials[i] = d.trials[i], d.rows[i]
		}
	}
	d.winners = d.winners[:0]
	d.asked, d.told = 0, 0
	d.generations++
}
