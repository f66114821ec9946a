package scan

// The test of separability.
const (
	// One split of the coordinates may be lucky.
	testsToPass = 2
	// separableError is the interaction, beside the changes, that rounding can explain.
	separableError = 1e-6
	// combinedError is the same for the sum of all lines' gains, in which more errors add up.
	combinedError = 1e-4
)

// The search along a line. Gains are shares of the range of its values.
const (
	// A parabola must promise notableGain. Gains smaller by polishingGain get one turn in
	// polishingTurn, so that polishing one valley does not hold up the others.
	notableGain, polishingGain, polishingTurn = 1e-4, 1e-12, 3
	// One turn in halvingTurn looks for a new valley, whatever the parabolas promise.
	halvingTurn = 6
	// hopedGain is how much lower a new valley is hoped to be.
	hopedGain = 1e-3
	// A bracket with one side lopsided times the other fits a parabola badly.
	lopsided = 30
)

// mostProbes is the most points on a line. It falls in very many dimensions, to bound memory.
func mostProbes(dimension int) int { return min(250, 500_000/max(dimension, 1)) }

// Footprint is roughly the most float64s in a Scan.
func Footprint(dimension int) int64 { return 2 * int64(mostProbes(dimension)) * int64(dimension) }
