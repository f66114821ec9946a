package optimizer_test

import (
	"slices"

	"github.com/atoll-opt/atoll/optimizer"
)

func box(dimension int, low, high float64) []optimizer.Variable {
	return slices.Repeat([]optimizer.Variable{{Min: low, Max: high}}, dimension)
}
