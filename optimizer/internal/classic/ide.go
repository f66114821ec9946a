package classic

import (
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// ide is the paper's improved differential evolution, its Figure 2. A generation is one step: a
// batch of five mutants for a random target, then a batch of four children of the best mutant.
// The best child replaces the target if it is strictly better.
//
// Several goals are our extension. The best member is drawn from the population's front. The best of a
// batch is the first in the [method.Order] of the batch and the population together. A child that trades
// off with its target joins the population, from which the last in that order goes.
type ide struct {
	population
	f, lambda, w float64
	severalGoals bool

	target      int
	batch       [ideMutants][]float64
	batchSize   int // ideMutants or ideChildren, or 0 between steps
	asked, told int
	results     [ideMutants]method.Member
}

const (
	ideMutants  = 5
	ideChildren = 4
)

func newIDE(env method.Environment) method.Method {
	d := &ide{
		population:   newPopulation(env),
		f:            valueOr(env.F, defaultF),
		lambda:       valueOr(env.Lambda, defaultLambda),
		w:            valueOr(env.W, defaultW),
		severalGoals: env.Problem.Count(problem.Goal) > 1,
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
	improvedMutants(&d.batch, d.rows[d.target].X, d.rows[method.Leader(d.rows, d.rng)].X, &xr, d.f, d.lambda)
	d.batchSize = ideMutants
}

func (d *ide) Tell(tag int, x []float64, result *problem.Outcome) {
	if !d.founded() {
		d.tellFounder(tag, x, *result)
		return
	}
	d.results[tag].Set(x, *result)
	d.told++
	if d.told == d.batchSize {
		d.endBatch()
	}
}

func (d *ide) endBatch() {
	d.asked, d.told = 0, 0
	target, winner := &d.rows[d.target], d.winner()
	if d.batchSize == ideMutants {
		improvedChildren(&d.batch, winner.X, target.X, d.space.Lower, d.space.Upper, d.w)
		d.batchSize = ideChildren
		return
	}
	if winner.Better(&target.Outcome) { // equation 4
		*target, *winner = *winner, *target
	} else if winner.TradesOff(&target.Outcome) {
		d.Immigrate(*winner)
	}
	d.batchSize = 0
	d.generations++
}

// winner is the best of the batch. A tie goes to the earlier equation, so the order of results does not matter.
func (d *ide) winner() *method.Member {
	batch := d.results[:d.batchSize]
	if !d.severalGoals {
		return &batch[method.Leader(batch, nil)]
	}
	order := method.Order(slices.Concat(batch, d.rows))
	return &batch[order[slices.IndexFunc(order, func(i int) bool { return i < len(batch) })]]
}
