package optimizer

// This file stands in for auto.go, which defines these three functions, and goes when that lands.

// newAuto builds the auto method.
func newAuto(env environment) method { return nil }

// autoConcurrency is one island's default window, for its number of axes and its share of the
// evaluations (0 if there is no such budget).
func autoConcurrency(dimension int, evaluations int64) int { return 8 }

// autoFootprint is roughly the most float64s that one island can hold, whatever its budget and
// without its window. Validate refuses a search whose islands hold over 50 million together.
// population is 0 unless the user set it.
func autoFootprint(dimension, constraints, population int) int64 { return 0 }
