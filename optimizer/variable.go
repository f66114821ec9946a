package optimizer

import (
	"math"
	"math/rand/v2"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/rules"
)

// space returns the box of the variables, and whether any point of it is known to meet the rules.
func (c Config) space() (space *method.Space, met bool) {
	ranges := make([]method.Range, len(c.Variables))
	for i, v := range c.Variables {
		ranges[i] = v.searchRange()
	}
	space = method.NewSpace(ranges)
	if space.Derive = c.Derive; len(c.Rules) == 0 {
		return space, true
	}
	for _, r := range c.Rules {
		space.Rules = append(space.Rules, r.inner())
	}
	fallback := rules.Find(space, rand.New(rand.NewPCG(0, 0)))
	space.Repair = func(x []float64, rng *rand.Rand) { rules.Repair(space, x, fallback, rng) }
	return space, fallback != nil
}

func (v Variable) searchRange() method.Range {
	r := method.Range{Log: v.Log}
	r.Min, r.Max = v.bounds()
	switch g := v.grid(); {
	case v.Derived:
	case g != nil:
		// A catalogue is searched by place, as its values are usually spaced as they matter.
		r = method.Range{Kind: method.Integer, Max: g.last, Grid: g}
		if g.values == nil {
			r.Log, r.Shift = v.Log, method.Clamp(g.min/g.step, 0, mostSteps)
		}
	case len(v.Choices) > 0:
		r.Kind = method.Choice
	case v.Integer:
		r.Kind = method.Integer
	case v.Round != nil:
		r.Round = v.Round
		r.Min, r.Max = v.roundedBounds()
	}
	return r
}

// bounds returns the least and the greatest value that v can take.
func (v Variable) bounds() (low, high float64) {
	switch g := v.grid(); {
	case v.Derived:
		return 0, 0
	case g != nil:
		return g.At(0), g.At(g.last)
	case len(v.Choices) > 0:
		return 0, float64(len(v.Choices) - 1)
	case v.Integer:
		return math.Ceil(v.Min) + 0, math.Floor(v.Max) + 0
	}
	return v.Min, v.Max
}

// roundedBounds returns the least and the greatest result of Round within v's bounds. If there is
// none, both are the nearest one outside.
func (v Variable) roundedBounds() (low, high float64) {
	low, high = roundInwards(v.Round, v.Min, v.Max), roundInwards(v.Round, v.Max, v.Min)
	if low < v.Min || high > v.Max || low > high {
		low = v.Round(v.Min/2 + v.Max/2)
		return low, low
	}
	return low, high
}

// roundInwards returns the first result of round from a bound on, towards the other bound.
func roundInwards(round func(float64) float64, bound, other float64) float64 {
	outside := func(v float64) bool { return v < bound && bound < other || v > bound && bound > other }
	if !outside(round(bound)) {
		return round(bound)
	}
	out, in := bound, other
	for middle := out/2 + in/2; middle != out && middle != in; middle = out/2 + in/2 {
		if outside(round(middle)) {
			out = middle
		} else {
			in = middle
		}
	}
	return round(in)
}

// takes reports whether value is within v's bounds and of its type.
func (v Variable) takes(value float64) bool {
	if g := v.grid(); v.Derived || g != nil {
		return v.Derived || finite(value) && g.At(g.Index(value)) == value
	}
	low, high := v.bounds()
	whole := v.Integer || len(v.Choices) > 0
	return low <= value && value <= high && (!whole || value == math.Trunc(value))
}

// start is v's value in the start point.
func (v Variable) start() float64 {
	low, high := v.bounds()
	middle := low/2 + high/2
	switch {
	case v.Start != nil:
		return *v.Start
	case len(v.Choices) > 0, v.Derived:
		return 0
	case len(v.Values) > 0, v.Step > 0 && !v.Log:
		return v.grid().At(math.Floor(v.grid().last / 2))
	case v.Log:
		middle = math.Sqrt(low) * math.Sqrt(high)
	}
	if g := v.grid(); g != nil {
		return g.At(g.Index(middle))
	}
	if v.Integer {
		middle = math.Floor(middle) + 0
	}
	return method.Clamp(middle, low, high)
}

func (c Config) startVector() []float64 {
	vector := make([]float64, len(c.Variables))
	for i, v := range c.Variables {
		vector[i] = v.start()
	}
	return vector
}
