package cma

// The start of a run. Distances are shares of the box.
const (
	// A broad run starts at least broadMargin from every bound, with deviations of 1/broadCut, so that
	// most samples fall inside.
	broadMargin, broadCut = 0.1, 5
	// A polish takes its shape from spreadPoints results for each dimension, and spreadExtra more.
	spreadPoints, spreadExtra = 3, 10
	// usualGenerations for each dimension is the length that the surrogate plans for.
	usualGenerations = 10
)

// mostRehearsals is the number of generations on a perfect model for each real one. More would
// leave the region that the model knows.
const mostRehearsals = 10

// Integers and choices.
const (
	// So that they never freeze, discreteChanges of them in each sample round to a neighbouring value,
	// but no more than mostDiscreteShare of the samples along one axis.
	discreteChanges, mostDiscreteShare = 0.4, 0.1
)

// The end of a run.
const (
	// Medians are compared over patienceGenerations, and as many more as hold patienceSamples for each
	// dimension and patienceWindows, as late results blur them.
	patienceGenerations, patienceSamples, patienceWindows = 8, 20, 3
	// The medians close in if their gap to the lead falls below contraction times what it was.
	contraction = 0.9
	// Steps that are adrift are multiplied by cooling, up to mostCoolings times without a gain.
	cooling, mostCoolings = 0.3, 3
)
