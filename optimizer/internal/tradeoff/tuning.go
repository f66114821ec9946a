package tradeoff

import (
	"math"

	"github.com/atoll-opt/atoll/optimizer/internal/kernel"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

const (
	memory, mostLeaders, leastDonors, mostExactGoals = 600, 900, 4, 3
)

const (
	bentShare       = 0.5
	leaderShare     = 0.5
	leastF          = 0.1
	wholeShare      = 0.5
	fewRate         = 0.4
	mutationShare   = 0.4
	widestMutation  = 0.4
	finestMutation  = 0.02
	referenceMargin = 0.15
	marginShare     = 1.0
	marginRate      = 0.2
	boxShare        = 1.5
	polishRadius    = 2.0
	polishShare     = 1.0
	finalists       = 3.0
	endStepShare    = 0.3
	finestNudge     = 0.03
	plainShare      = 0.1
	shelfLife       = 6.0
	mostPatches     = 2.0
	predictions     = 100.0
	newsShare       = 0.1
	doubt           = 0.5
	memberShare     = 0.1
	centreTries     = 4.0
	goodShare       = 0.5
	growth          = 1.6
	shrinkage       = 0.6
	firstRadius     = 0.4
	mostRadius      = 1.0
	leastRadius     = 0.01
	designLength    = 2.0
	sampleShare     = 1.4
	sampleExtra     = 10.0
	popRoot         = 1.2
	fullWork        = 4e6
	fullLength      = 400.0
)

func designSize(dimension, width int) int { return max(int(designLength*float64(dimension))+2, width) }

func sampleSize(dimension int) int {
	if dimension > 200 {
		return 0
	}
	return max(min(int(sampleShare*float64(kernel.Coefficients(dimension))+sampleExtra), 200), 2*dimension+10)
}

func populationSize(results, width int) int {
	return int(method.Clamp(max(popRoot*math.Sqrt(float64(results)), float64(width)/2), 10, 200))
}

func allowance(results, width int) float64 {
	return fullWork * min(1, fullLength/float64(results))
}

func patchWork(sites, dimension, outputs, leaders int) float64 {
	n := float64(sites)
	return n*n*(n/6+float64(dimension+8*outputs)) + predictions*(n*float64(dimension+12+outputs)+float64(4*leaders)) + 2e4
}
