package tradeoff

import (
	"math"

	"github.com/atoll-opt/atoll/optimizer/internal/kernel"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// What a run keeps.
const (
	// It remembers the latest results, and a front that is dense enough to show its gaps.
	memory, mostLeaders = 600, 900
	// Until it has leastDonors it can only sample.
	leastDonors = 4
	// bentShare of the first design is spread evenly in the chart, and the rest in the user's units.
	bentShare = 0.5
)

// Plain trials.
const (
	// They get plainShare of the turns, and up to blurredShare more where the models are poor.
	plainShare, blurredShare = 0.05, 0.08
	// Early on extendShare of them go past an end. Of the rest leapShare are leaps, and of the rest again
	// wholeShare change every variable.
	extendShare, leapShare, wholeShare = 0.4, 0.2, 0.5
	// leaderShare of the parents are from the whole front, and not from the population.
	leaderShare = 0.5
	// F is even in logarithms from leastF to 1, as a front is found at every scale at once.
	leastF = 0.1
	// A trial that changes few variables crosses at a rate of up to fewRate. mutationShare of those also move
	// one variable by a normal step, from widestMutation of the box down to finestMutation of that.
	fewRate, mutationShare, widestMutation, finestMutation = 0.4, 0.4, 0.4, 0.02
	// conformShare of all trials take the leaders' value of each variable whose quartiles are within a
	// random share of conformSpread, give or take conformJitter of that. conformRoam of the others move.
	conformShare, conformSpread, conformJitter, conformRoam = 0.3, 0.3, 0.1, 0.7
	conformSample                                           = 12
	// A leap draws from overshoot beyond each bound, so that a good part of its values lie on one.
	overshoot = 0.2
	// Early on rechooseShare of all turns try another choice, the newest of rechooseTries.
	rechooseShare = 0.1
	rechooseTries = 12
)

// Gains, in shares of the front's range.
const (
	// The hypervolume is measured from referenceMargin beyond the front's worst.
	referenceMargin = 0.15
	// A point that is ahead of a leader in every goal gains advanceWorth of that lead besides, as
	// what put it ahead can be passed on to its neighbours.
	advanceWorth = 0.1
	// A guess that falls short by less than shortfall may be tried, as the leaders are the lucky results.
	shortfall = 0.05
	// Beyond mostExactGoals the exact gain costs too much.
	mostExactGoals = 3
)

// Models.
const (
	// Above mostAxes a model costs more time than it saves.
	mostAxes = 200
	// Each measures its misses at the tested points nearest to its centre.
	tested = 24
	// learnShare of them improve the texture, in which a constraint counts constraintHeed of a goal.
	learnShare, constraintHeed = 0.5, 0.3
	// A quadratic texture takes over if it misses by less than retryLead of what the present one does.
	retryLead = 0.8
	// A guess expects each goal to be better by optimism misses, and stays caution misses inside each
	// constraint, both times its remoteness up to mostRemoteness.
	optimism, caution, mostRemoteness = 0.3, 0.7, 2.0
	// Tweaks are as likely as glides at a blur of halfBlur. Some glides are always made, to notice a change.
	blurRate, halfBlur, leastClarity = 0.1, 0.04, 0.1
)

// The search of a patch.
const (
	// A turn pays for at most mostPatches. Each makes so many trials, and nudges each of its finalists.
	mostPatches, trials, finalists, nudges = 2, 100, 3, 10
	// A patch is centred on the roomiest of centreTries leaders, but memberShare of them on any member.
	centreTries = 8
	memberShare = 0.05
	// leapWeight is that of leaps beside glides. glideWhole of a glide's trials change every variable.
	leapWeight, glideWhole = 0.3, 0.7
	// endShare of the patches also look for the end that is nearest.
	endShare = 0.4
	// A nudge is from finestNudge to all of a difference. In a tweak, spreadShare of them may change another variable.
	finestNudge, spreadShare = 0.03, 0.3
	// A polish goes up to polishRadius of the sample's, in a cube boxShare as wide as the one in the trust
	// region. It allows for ending polishInset more remote than it began.
	polishRadius, boxShare, polishInset = 2.0, 1.5, 0.3
	// An offer within newsShare of its length from one that is out would teach nothing more.
	newsShare = 0.1
)

// Trust. Radii are distances in the unit cube.
const (
	firstRadius, leastRadius, mostRadius = 0.4, 0.15, 2.0
	// A step that keeps goodShare of its promise widens the region, and one that adds nothing narrows it.
	goodShare, growth, shrinkage = 0.5, 1.6, 0.6
	// Each of those in a row also multiplies its centre's offers by missDiscount.
	missDiscount = 0.5
	// Faith in a move is averaged over about ten results.
	firstFaith, leastFaith, faithRate = 0.5, 0.02, 0.1
)

// The allowance of CPU time. It is counted in multiplications, never by the clock, so that a seed fixes the run.
const (
	// fullWork for each result is about 5 ms. It falls after fullLength results, as a long search has less
	// need of models, and beyond a window of fullWidth, as slots would wait for them.
	fullWork, fullLength, fullWidth = 1.2e7, 400.0, 100.0
)

func allowance(results, width int) float64 {
	return fullWork * min(1, math.Pow(youth(results), 1.5), fullWidth/float64(width))
}

// youth is 1 in a short search, and then falls.
func youth(results int) float64 { return min(1, fullLength/float64(results)) }

// patchWork is that of fitting a model and searching it.
func patchWork(sites, dimension, outputs, leaders int) float64 {
	n, d, k := float64(sites), float64(dimension), float64(outputs)
	fit := n * n * (n/3 + 3*d + 10*k)
	guess := n*(3*d+20+k) + 20*float64(leaders)
	polish := 4 * n * (d*d + k*(3*d+20))
	return fit + (trials+finalists*nudges)*guess + 2*finalists*polish
}

// designSize is enough for a plane with room to spare, and fills the first window.
func designSize(dimension, width int) int { return max(3*dimension+2, width) }

// sampleSize is the most points in a model: three times what a quadratic needs, so that ripples average
// out, while that is affordable.
func sampleSize(dimension int) int {
	return max(min(3*kernel.Coefficients(dimension)+25, 200), 2*dimension+10)
}

// populationSize grows as the root of the results, and keeps up with the window.
func populationSize(results, width int) int {
	return int(method.Clamp(max(1.2*math.Sqrt(float64(results)), float64(width)/2), 10, 200))
}

// staleAfter is the number of results after which an offer is stale.
func staleAfter(results int) int { return 4 + results/100 }

// retryGap is the number of results between tries of a quadratic texture.
func retryGap(results int) int { return 10 + results/10 }
