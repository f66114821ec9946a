package optimizer

import "math"

// How auto spends its budget. Lengths are in evaluations for each dimension.
const (
	autoSprintLength   = 100
	autoMarathonLength = 300 // the least that is worth starting
	// autoRounds is how many windows of candidates a run needs, however wide they are.
	autoRounds = 25
	// Above autoMostForDE dimensions a CMA-ES descends faster than a small DE.
	autoMostForDE = 15

	autoScanShare    = 0.85
	autoGainingShare = 0.8
)

// autoSprints is the tally from which the next sprint is chosen.
type autoSprints struct {
	finished   int
	byDE, byES float64 // the candidates that each kind has proposed
	broad      int     // CMA-ES runs that started afresh
}

func (a *auto) dimension() float64 { return float64(a.space.dimension()) }

// left is the number of evaluations that the budget still allows. It is at least 1, as auto must
// go on proposing.
func (a *auto) left() float64 {
	if a.budget.evaluations == 0 {
		return math.Inf(1)
	}
	return float64(max(1, a.budget.evaluations-a.budget.spent))
}

// sprintShare is the sprints' usual share beside a marathon. It doubles between budgets of 1,000·D
// and 10,000·D, where a large CMA-ES starts to pay.
func (a *auto) sprintShare() float64 {
	budget := float64(max(a.budget.evaluations, a.budget.spent)) / a.dimension()
	return clamp(0.2*math.Pow(budget/1000, 0.3), 0.2, 0.4)
}

// sprintWidth is the number of a sprint's candidates that are out at once.
func (a *auto) sprintWidth() float64 {
	if a.marathon == nil {
		return float64(a.width())
	}
	return float64(a.width()) * a.sprintShare()
}

func (a *auto) marathonsTurn() bool {
	if a.marathon == nil {
		return false
	}
	if a.sprint.gaining() {
		return !chance(a.rng, autoGainingShare)
	}
	return !chance(a.rng, a.sprintShare())
}

func (a *auto) replaceFinishedRuns() {
	if a.marathon != nil && a.marathon.finished() {
		if a.marathon.unpolished() {
			a.sprint = a.polish(a.marathon)
		}
		a.marathon = nil
	}
	sprintEnds := a.sprint.finished()
	if sprintEnds {
		a.sprints.finished++
	}
	// The first sprint has the evaluations to itself, as it may be all that the problem needs.
	room := a.left() >= max(autoMarathonLength*a.dimension(), autoRounds*float64(a.width()))
	if a.marathon == nil && a.sprints.finished > 0 && room {
		a.marathon = a.newMarathon()
	}
	if sprintEnds {
		a.sprint = a.nextSprint()
	}
}

// nextSprint polishes the best point if the last sprint left it rough. Otherwise it starts afresh,
// with a small DE or an ever larger CMA-ES. Those are long, so they get three times the candidates.
func (a *auto) nextSprint() autoRun {
	if last, ok := a.sprint.(*autoDE); ok && last.unpolished() {
		return a.polish(last)
	}
	// With little left, several tries by DE are worth more than one by CMA-ES.
	short := a.dimension() <= autoMostForDE && a.left() < 20*autoSprintLength*a.dimension()
	if short || a.sprints.byES >= 3*a.sprints.byDE || len(a.discrete.choices) > 0 {
		return a.newSprintDE()
	}
	const growth, cycle, generations = 3, 6, 400
	size := float64(a.leastGeneration()) * math.Pow(growth, float64(a.sprints.broad%cycle))
	a.sprints.broad++
	return a.broadCMA(max(a.leastGeneration(), int(min(size, a.mostMembers(), a.left()/generations))))
}

func (a *auto) newSprintDE() *autoDE {
	plan := autoDEPlan{rounds: autoRounds, greedy: true}
	plan.length = max(autoSprintLength*a.dimension(), autoRounds*float64(a.algorithm.Population))
	if a.left() < plan.length+autoMarathonLength*a.dimension() {
		plan.length = a.left()
	}
	plan.size = a.populationFor(plan.length)
	if a.sprints.finished == 0 && a.dimension() > autoMostForDE && len(a.discrete.choices) == 0 {
		const rounds = 4 // just enough to show polish where to start
		plan.length, plan.rounds = min(plan.length, rounds*float64(plan.size)), rounds
	}
	return newAutoDE(a, plan)
}

// newMarathon plans for the rest of the budget. With none, each is three times as long as the last.
func (a *auto) newMarathon() *autoDE {
	plan := autoDEPlan{length: 0.97 * a.left(), rounds: autoRounds} // the rest is for polishing
	if a.budget.evaluations == 0 {
		plan.length = 2 * autoMarathonLength * a.dimension() * math.Pow(3, float64(min(a.marathons, 5)))
	} else {
		plan.reserve = a.left() - plan.length
	}
	a.marathons++
	plan.size = a.populationFor(plan.length * (1 - a.sprintShare()))
	return newAutoDE(a, plan)
}

// populationFor is the first size of a DE with the given number of candidates: at 10-D, 13 for
// 1,000 and 55 for 10,000.
func (a *auto) populationFor(length float64) int {
	if a.algorithm.Population > 0 {
		return a.algorithm.Population
	}
	size := 13 * math.Sqrt(a.dimension()/10) * math.Pow(length/a.dimension()/100, 0.63)
	return int(clamp(size, 6, a.mostMembers()))
}

// leastGeneration is the size of the CMA-ES that learns fastest, given that a generation must
// keep up with what is out at once.
func (a *auto) leastGeneration() int {
	return int(clamp(max(4+3*math.Log(a.dimension()), 0.75*float64(a.width())), 6, a.mostMembers()))
}

func (a *auto) mostMembers() float64 { return float64(autoMemberLimit(a.space.dimension())) }

// hopeless reports whether a run has nothing more to give, from its best point and a poor one:
// they are as close as rounding allows, or too close for it to catch up with the best of all runs.
func (a *auto) hopeless(lead, tail *member) bool {
	own, spread, best := lead.value, tail.value-lead.value, a.best.value
	switch {
	case lead.violation > a.best.violation || lead.violation > 0 && tail.violation != lead.violation:
		own, spread, best = lead.violation, tail.violation-lead.violation, a.best.violation
	case tail.violation != lead.violation:
		return false
	}
	return spread > 0 && spread <= max(1e-14*math.Abs(own), 0.01*(own-best))
}
