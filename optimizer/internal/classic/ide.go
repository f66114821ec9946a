package classic

import (
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// ide is the paper's improved differential evolution, its Figure 2. A generation is one step: a
// batch of five mutants for a random target, then a batch of four children of the best mutant.
// The best child replaces the target if it is strictly better.
type ide struct {
	population
	f, lambda, w float64

	target      int
	batch       [ideMutants][]float64
	batchSize   int // ideMutants or ideChildren, or 0 between steps
	asked, told int
	winner      method.Member // the best of the batch so far
	winnerTag   int
}

const (
	ideMutants  = 5
	ideChildren = 4
)

func newIDE(env method.Environment) method.Method {
	d := &ide{
		population: newPopulation(env),
		f:          valueOr(env.F, defaultF),
		lambda:     valueOr(env.Lambda, defaultLambda),
		w:          valueOr(env.W, defaultW),
	}
	for i := range d.batch {
		d.batch[i] = make([]float64, env.Space.Dimension())
	}
	return d
}

func (d *ide) Propose(x []float64) (tag int, ok bool) {
	if !d.founded() {
		return d.proposeFounder(x)
	}
	if d.batchSize == 0 {
		d.beginStep()
	}
	if d.asked == d.batchSize {
		return 0, false
	}
	copy(x, d.batch[d.asked])
	d.asked++
	return d.asked - 1, true
}

func (d *ide) beginStep() {
	picked := [6]int{d.dice.roll(d.size)} // k, then r1 to r5
	d.dice.pick(picked[:], d.size)
	var xr [5][]float64
	for i := range xr {
		xr[i] = d.rows[picked[i+1]].X
	}
	d.target = picked[0]
	improvedMutants(&d.batch, d.rows[d.target].X, d.best().X, &xr, d.f, d.lambda)
	d.batchSize = ideMutants
}

func (d *ide) Tell(tag int, x []float64, result problem.Outcome) {
	if !d.founded() {
		d.tellFounder(tag, x, result)
		return
	}
	// A tie goes to the earlier equation, so the order of results does not matter.
	if d.told == 0 || result.Better(&d.winner.Outcome) || tag < d.winnerTag && !d.winner.Better(&result) {
		d.winner.Set(x, result)
		d.winnerTag = tag
	}
	d.told++
	if d.told == d.batchSize {
		d.endBatch()
	}
}

func (d *ide) endBatch() {
	d.asked, d.told = 0, 0
	target := &d.rows[d.target]
	if d.batchSize == ideMutants {
		improvedChildren(&d.batch, d.winner.X, target.X, d.space.Lower, d.space.Upper, d.w)
		d.batchSize = ideChildren
		return
	}
	if d.winner.Better(&target.Outcome) { // equation 4
		*target, d.winner = d.winner, *target
	}
	d.batchSize = 0
	d.generations++
}
