package optimizer

import "math"

// autoConcurrency is one island's default window, for its number of axes and its share of the
// evaluations (0 if there is no such budget). It is a power of two, as numbers of cores are. A wider
// one costs more the smaller the budget: at 10-D it is 8 for 1,000 evaluations and 32 for 100,000.
func autoConcurrency(dimension int, evaluations int64) int {
	if evaluations == 0 {
		evaluations = 1000 * int64(dimension)
	}
	width := math.Pow(float64(evaluations), 0.3) * math.Pow(min(1, float64(dimension)/10), 0.25)
	return 1 << int(clamp(math.Round(math.Log2(width)), 2, 7))
}

// autoMemberLimit is the largest population that auto chooses by itself.
func autoMemberLimit(dimension int) int { return min(1000, max(50, 200_000/max(dimension, 1))) }

// autoFootprint is roughly the most float64s that one island can hold, whatever its budget and
// without its window. population is 0 unless the user set it.
func autoFootprint(dimension, constraints, population int) int64 {
	const runs = 2 // a sprint and a marathon
	sample := int64(autoSample(dimension))
	// A DE has its members, an archive and a design.
	points := 4*int64(max(population, autoMemberLimit(dimension))) + int64(autoMemory(dimension))
	model := sample * (sample/2 + int64(2*dimension+constraints))
	scan := 2 * int64(autoScanProbes(dimension)) * int64(dimension)
	return runs*(points*int64(dimension+constraints+12)+model) + scan
}
