package optimizer

import "math"

var (
	pN0    = float64(13)
	pNe    = float64(0.63)
	pNd    = float64(0.5)
	pNmin  = float64(4)
	pScout = float64(0)
)

type autoPlan struct {
	length      int64
	first, last int
}

func (a *auto) planRun() autoPlan {
	d := float64(a.space.dimension())
	length := 200 * d * math.Pow(3, float64(a.runs))
	if a.budget.evaluations > 0 {
		length = max(float64(a.budget.evaluations-a.budget.spent), 10*d)
		if a.runs == 0 && pScout > 0 {
			length *= pScout
		}
	}
	first := pN0 * math.Pow(d/10, pNd) * math.Pow(length/(100*d), pNe)
	return autoPlan{int64(length), int(min(max(first, 6, pNmin), 300)), int(pNmin)}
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
