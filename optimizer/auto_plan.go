package optimizer

import (
	"math"
)

// How auto spends its budget. Lengths are in evaluations for each dimension.
var (
	autoSprintLength   = float64(100)
	autoMarathonLength = float64(300) // the least
	autoScanShare      = float64(0.85)
	autoSprintShare    = float64(0.25)
	autoGainingShare   = float64(0.8)
	pWin               = float64(1)
	pN0                = float64(13)
	pN0M               = float64(9)
	pNe                = float64(0.63)
	pNd                = float64(0.5)
	pHand              = float64(15)
	pHandL             = float64(10)
	pGrow              = float64(2)
	pSig               = float64(0.2)
	pGive              = float64(1e-2)
	pPlus              = float64(1)
	pPlusM             = float64(0)
	pRounds            = float64(25)
	pDEs               = int(float64(2))
)

const (
	autoLeastMembers = 4 // a target and three others
	autoMostMembers  = 1000
)

// left is the number of evaluations that the budget still allows.
func (a *auto) left() float64 {
	if a.budget.evaluations == 0 {
		return math.Inf(1)
	}
	return float64(max(1, a.budget.evaluations-a.budget.spent))
}

func (a *auto) dimension() float64 { return float64(a.space.dimension()) }

func (a *auto) sprintShare() float64 {
	if a.sprint.gaining() {
		return autoGainingShare
	}
	return autoSprintShare
}

func (a *auto) replaceFinishedRuns() {
	if a.sprint.finished() {
		a.sprint = a.nextSprint()
	}
	if a.marathon != nil && a.marathon.finished() {
		if a.marathon.unpolished() {
			a.sprint = a.polish(a.marathon)
		}
		a.marathon = nil
	}
	// The first sprint has the evaluations to itself, as it may be all that the problem needs.
	if a.marathon == nil && a.sprints > 1 && a.left() >= max(autoMarathonLength*a.dimension(), pRounds*float64(a.width())) {
		a.marathon = a.newMarathon()
	}
}

// nextSprint lets a CMA-ES polish the best point if a sprint left it rough. Otherwise it starts
// afresh, by turns with a small DE and with an ever larger CMA-ES.
func (a *auto) nextSprint() autoRun {
	if last, ok := a.sprint.(*autoDE); ok && last.unpolished() {
		if a.sprints == 1 {
			a.sprints++
		}
		return a.polish(last)
	}
	if a.sprints%pDEs != 1%pDEs || len(a.discrete.choices) > 0 {
		return a.newSprintDE()
	}
	a.sprints++
	size := float64(a.leastGeneration()) * math.Pow(pGrow, float64(a.sprints/pDEs%8))
	return newAutoCMA(a, a.broadDistribution(int(max(float64(a.leastGeneration()), min(size, a.mostMembers(), a.left()/200)))), nil)
}

func (a *auto) newSprintDE() *autoDE {
	a.sprints++
	length := autoSprintLength * a.dimension()
	if a.left() < length+autoMarathonLength*a.dimension() {
		length = a.left()
	}
	size := a.populationFor(length, pN0)
	if a.sprints == 1 && a.dimension() > pHand && len(a.discrete.choices) == 0 {
		// In many dimensions a CMA-ES descends faster, so it soon takes over.
		length = min(length, pHandL*float64(size))
	}
	return newAutoDE(a, autoDEPlan{length: length, expected: length, size: size, greedy: pPlus > 0})
}

// newMarathon plans for the rest of the budget. With none, each is three times as long as the last.
func (a *auto) newMarathon() *autoDE {
	plan := autoDEPlan{length: a.left(), expected: a.left() * (1 - autoSprintShare), greedy: pPlusM > 0}
	if a.budget.evaluations == 0 {
		plan.length = 2 * autoMarathonLength * a.dimension() * math.Pow(3, float64(min(a.marathons, 5)))
		plan.expected = plan.length
	}
	a.marathons++
	plan.size = a.populationFor(plan.expected, pN0M)
	return newAutoDE(a, plan)
}

// populationFor is the first size of a DE of the given length.
func (a *auto) populationFor(length, n0 float64) int {
	if a.algorithm.Population > 0 {
		return a.algorithm.Population
	}
	size := n0 * math.Pow(a.dimension()/10, pNd) * math.Pow(length/a.dimension()/100, pNe)
	return int(min(max(size, 6), a.mostMembers()))
}

// leastGeneration is the size of a CMA-ES that learns fastest.
func (a *auto) leastGeneration() int {
	return int(min(max(6, 4+3*math.Log(a.dimension()), pWin*float64(a.width())), a.mostMembers()))
}

func (a *auto) mostMembers() float64 { return float64(autoMemberLimit(a.space.dimension())) }

func autoMemberLimit(dimension int) int {
	return min(autoMostMembers, max(50, 200_000/max(dimension, 1)))
}

// hopeless reports whether a run has nothing more to give, from its best point and a poor one:
// they are as close as rounding allows, or too close for it to catch up with the best of all runs.
func (a *auto) hopeless(lead, tail *member) bool {
	own, spread, best := lead.value, tail.value-lead.value, a.best.value
	switch {
	case lead.violation > 0:
		own, spread, best = lead.violation, tail.violation-lead.violation, a.best.violation
		if spread == 0 && own == best { // a violation that nothing changes
			own, spread, best = lead.value, tail.value-lead.value, a.best.value
		}
	case tail.violation > 0:
		return false
	}
	return spread > 0 && spread <= max(1e-14*math.Abs(own), pGive*(own-best))
}

// autoConcurrency is one island's default window.
func autoConcurrency(dimension int, evaluations int64) int {
	if evaluations == 0 {
		return 16
	}
	return min(max(int(math.Sqrt(float64(evaluations))/4), 4), 128)
}

// autoFootprint is roughly the most float64s that one island can hold.
func autoFootprint(dimension, constraints, population int) int64 {
	return int64(3*max(population, 300)+1300) * int64(dimension+constraints+16)
}
