package optimizer

import (
	"math"
	"math/rand/v2"
	"slices"
)

// autoMutation is the share of the trials in which an integer or a choice is changed at random.
const autoMutation = 0.2

// autoDiscrete keeps integers and choices moving. Once a population agrees on one, no difference
// of members would ever change it again.
type autoDiscrete struct {
	space   *space
	rng     *rand.Rand
	axes    []int // integers and choices
	choices []int
}

func newAutoDiscrete(s *space, rng *rand.Rand) autoDiscrete {
	d := autoDiscrete{space: s, rng: rng}
	for j, a := range s.axes {
		if a.kind != realAxis {
			d.axes = append(d.axes, j)
		}
		if a.kind == choiceAxis {
			d.choices = append(d.choices, j)
		}
	}
	return d
}

// settle rounds a trial, and now and then changes one of its values. Where there are no reals it
// goes on changing them, within reason, until the point is not one of those seen.
func (d *autoDiscrete) settle(x []float64, seen []*member) {
	if len(d.axes) == 0 {
		return
	}
	d.space.snap(x)
	if chance(d.rng, autoMutation) {
		d.mutate(x)
	}
	for tries := 0; tries < 5 && len(d.axes) == len(x) && isAmong(x, seen); tries++ {
		d.mutate(x)
	}
}

func isAmong(x []float64, members []*member) bool {
	return slices.ContainsFunc(members, func(m *member) bool { return slices.Equal(m.x, x) })
}

// mutate moves one integer by 1, or gives one choice any other value.
func (d *autoDiscrete) mutate(x []float64) {
	j := d.axes[d.rng.IntN(len(d.axes))]
	a := &d.space.axes[j]
	value := a.value(x[j])
	switch {
	case a.kind == choiceAxis:
		value = math.Mod(value+1+float64(d.rng.IntN(int(a.max))), a.size())
	case value == a.min || value < a.max && chance(d.rng, 0.5):
		value++
	default:
		value--
	}
	x[j] = a.coordinate(value)
}

// leastDeviation is the spread around x along axis j that keeps a fair share of normal samples
// rounding to a neighbouring value.
func (d *autoDiscrete) leastDeviation(j int, x float64) float64 {
	a := &d.space.axes[j]
	value := a.value(x)
	halfStep := (a.coordinate(value+1) - a.coordinate(value)) / 2
	share := min(0.1, 2*autoMutation/float64(len(d.axes)))
	return halfStep / (math.Sqrt2 * math.Erfcinv(share))
}
