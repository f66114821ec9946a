package surrogate

import "github.com/atoll-opt/atoll/optimizer/internal/kernel"

// The allowance of CPU time.
const (
	// fullWork is the allowance for each evaluation: about this many multiplications for fitting, as
	// many for steps, and half as many for guesses. It keeps auto within a few times SciPy's CPU time.
	fullWork = 2e5
	// A run of more than fullWorkLength evaluations for each dimension has less need of a model.
	fullWorkLength = 150
	// With more than fullWorkWidth candidates out, slots would wait for the model.
	fullWorkWidth = 100
	// A model of less than UsefulSkill gets 1/unskilledCut of the allowance, enough to notice a change.
	unskilledCut = 3
	// Tests of skill take 1/testCut of the allowance.
	testCut = 8
	// A kernel costs kernelWork besides its inner product, and a step costs stepWork guesses, and
	// constraintWork more for each constraint, besides its derivatives.
	kernelWork, stepWork, constraintWork = 12, 10, 4
)

// Skill.
const (
	// UsefulSkill is where a model begins to be told from chance.
	UsefulSkill = 0.15
	// firstSkill is high enough for a new model to be tried.
	firstSkill = 0.3
	// skillRate averages over about 30 tests, which tells 0.3 from 0.
	skillRate = 0.03
)

// Trust-region steps. Radii are in units of the model's sample.
const (
	firstRadius, mostRadius = 1, 8
	// Below leastRadius short steps do not help either, and the model's broad trend is tried again.
	leastRadius = 0.02
	// The share of candidates that are steps follows their success, averaged over about seven. Some
	// are always made, to notice a change, and half are left to the run, to feed the model.
	successRate                   = 0.15
	leastStepShare, mostStepShare = 0.05, 0.5
)

// sampleSize is the most points that a model is fitted to: comfortably more than a quadratic has
// coefficients where that is affordable, then enough for one with no cross terms, then none.
func sampleSize(dimension int) int {
	switch {
	case dimension <= 31:
		return min(kernel.Coefficients(dimension)*7/5+6, 620)
	case dimension <= 200:
		return min(4*dimension, 420)
	}
	return 0
}

// Memory is the number of results that a Surrogate remembers, so that it can choose the better half.
func Memory(dimension int) int { return max(2*sampleSize(dimension), 16) }

// Footprint is roughly the number of float64s in a model for results of the given width.
func Footprint(dimension, width int) int64 {
	sample := int64(sampleSize(dimension))
	return sample * (sample/2 + int64(2*dimension+width-1))
}
