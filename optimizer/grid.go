package optimizer

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// grid is the values of a variable with a Step or Values, which the search knows by their index.
type grid struct {
	values    []float64 // in rising order, or nil for steps
	min, step float64
	last      float64 // index
	decimals  int     // of min and step
}

// grid returns nil for any other variable.
func (v Variable) grid() *grid {
	switch {
	case len(v.Values) > 0:
		return &grid{values: slices.Sorted(slices.Values(v.Values)), last: float64(len(v.Values) - 1)}
	case v.Step > 0:
		low := v.Min
		if v.Integer {
			low = math.Ceil(low)
		}
		g := &grid{min: low, step: v.Step, decimals: max(decimals(low), decimals(v.Step))}
		if g.last = math.Round((v.Max - low) / v.Step); g.At(g.last) > v.Max {
			g.last--
		}
		return g
	}
	return nil
}

// decimals counts the digits after the point of a number as it was written.
func decimals(v float64) int {
	_, fraction, _ := strings.Cut(strconv.FormatFloat(v, 'f', -1, 64), ".")
	return len(fraction)
}

// At is the value at an index. Between two whole ones it lies between their values.
func (g *grid) At(index float64) float64 {
	if g.values != nil {
		below := method.Clamp(math.Floor(index), 0, max(0, g.last-1))
		if i := int(index); float64(i) == index && index >= 0 && index <= g.last {
			return g.values[i]
		}
		return g.values[int(below)] + (index-below)*(g.values[int(min(below+1, g.last))]-g.values[int(below)])
	}
	value := g.min + index*g.step
	if index == math.Trunc(index) { // seven steps of 0.1 are 0.7, not 0.7000000000000001
		value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'f', g.decimals, 64), 64)
	}
	return value + 0
}

// Index is that of the nearest value.
func (g *grid) Index(value float64) float64 {
	if g.values == nil {
		return method.Clamp(math.Round((value-g.min)/g.step), 0, g.last)
	}
	i, _ := slices.BinarySearch(g.values, value)
	if i == len(g.values) || i > 0 && value-g.values[i-1] < g.values[i]-value {
		i--
	}
	return float64(i)
}
