package shade

// The population. Shares and sizes are L-SHADE's (Tanabe and Fukunaga, 2014) unless a reason is given.
const (
	// LeastMembers is a parent and three others.
	LeastMembers = 4
	// leaderPercent of the members are those that a trial is drawn towards.
	leaderPercent = 15
	// The archive holds archivePercent of the population's size.
	archivePercent = 140
	// Many trials of few members would be wasted, so there is a member for every trialsOut candidates out.
	trialsOut = 4
)

// MostMembers is the largest population worth its memory.
func MostMembers(dimension int) int { return min(1000, max(50, 200_000/max(dimension, 1))) }

// The success history.
const (
	historyLength = 5
	// firstF and firstCR suit separable and rotated problems about equally.
	firstF, firstCR = 0.5, 0.6
	// settingSpread is the scale of F and CR around a remembered setting.
	settingSpread = 0.1
	// Success is averaged over about 50 trials, from a usual rate, and never counts as nil.
	successRate, firstSuccess, leastSuccess = 0.02, 0.2, 1e-3
	// Each kind of crossover keeps leastShare of the trials, to notice when it has become the better.
	leastShare = 0.1
)

// Crossover along the principal axes.
const (
	// mostRotated is the highest dimension at which those axes are worth their cost.
	mostRotated = 60
	// A small population shows few directions at a time, so its shape is averaged until about
	// 1/shapeRate points have been seen for each dimension.
	shapeRate = 0.2
)

// Screening by the surrogate.
const (
	// More than mostScreened trials for one evaluation only follow the model's errors.
	mostScreened = 8
	// Below screeningSkill, screening would only cost a run that is not greedy its variety.
	screeningSkill = 0.4
)

// Integers and choices.
const (
	// discreteMutation is the share of the trials in which one is changed at random. Once a
	// population agrees on a value, no difference of members would ever change it again.
	discreteMutation = 0.2
	// noveltyTries bounds the changes that are made in search of a point not yet seen.
	noveltyTries = 5
)

// Constraints.
const (
	// The tolerance falls until toleratedPercent of the members are within it, and to 0 at tolerantUntil
	// of the run, which leaves the rest to converge on the true limits.
	toleratedPercent, tolerantUntil = 30, 0.5
	// Violations that differ by less than this factor show a population that has gathered.
	gatheredViolations = 1.5
)

// The end of a run.
const (
	// A population on a plateau gets levelGenerations to find a way off it.
	levelGenerations = 5
	// A run has stalled after stallGenerations, and stallTrials for each dimension, without a gain.
	stallGenerations, stallTrials = 30, 20
)
