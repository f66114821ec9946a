package variable

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// levels are the values of a discrete variable, in rising order and known by their index.
type levels interface {
	// at is the value at an index. Between two whole ones it lies between their values.
	at(index float64) float64
	// index is that of the nearest value, or lies beyond the ends.
	index(x float64) float64
}

// Discrete reports whether v has levels: choices, listed values, steps or whole numbers.
func (v *Variable) Discrete() bool { return v.levels != nil }

// Listed reports whether v's levels are a list of numbers.
func (v *Variable) Listed() bool {
	_, listed := v.levels.(list)
	return listed
}

// OnGrid reports whether the user laid down v's numbers, by a step or a list.
func (v *Variable) OnGrid() bool {
	_, stepped := v.levels.(steps)
	return stepped || v.Listed()
}

// Step is the distance between v's levels: its step, or 1 for whole numbers and choices.
// It is 0 for a list, and if v is not discrete.
func (v *Variable) Step() float64 {
	switch l := v.levels.(type) {
	case steps:
		return l.step
	case wholeNumbers:
		return 1
	}
	return 0
}

// Count is the number of v's levels, or 0 if it is not discrete.
func (v *Variable) Count() int64 {
	if !v.Discrete() {
		return 0
	}
	return int64(v.last) + 1
}

// Levels lists v's levels in rising order. It returns nil if there are none, or more than most.
func (v *Variable) Levels(most int) (values []float64) {
	if v.Count() > int64(most) {
		return nil
	}
	for i := range v.Count() {
		values = append(values, v.At(float64(i)))
	}
	return values
}

// At is the level of a discrete variable at an index from 0. A fraction gives a number between two levels.
func (v *Variable) At(index float64) float64 { return v.levels.at(index) }

// Index is that of the level of a discrete variable that is nearest to x.
func (v *Variable) Index(x float64) float64 { return clamp(v.levels.index(x), 0, v.last) }

type wholeNumbers struct{ first float64 }

func (w wholeNumbers) at(index float64) float64 { return w.first + index }
func (w wholeNumbers) index(x float64) float64  { return math.Round(x) - w.first }

type steps struct {
	first, step float64
	decimals    int // of first and step
}

func newSteps(first, limit, step float64) (s steps, last float64) {
	s = steps{first, step, max(decimals(first), decimals(step))}
	last = math.Round((limit - first) / step)
	if s.at(last) > limit {
		last--
	}
	return s, last
}

// decimals counts the digits after the point of a number as it was written.
func decimals(x float64) int {
	_, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
	return len(fraction)
}

func (s steps) at(index float64) float64 {
	x := s.first + index*s.step
	if index == math.Trunc(index) { // seven steps of 0.1 are 0.7, not 0.7000000000000001
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', s.decimals, 64), 64)
	}
	return x + 0
}

func (s steps) index(x float64) float64 { return math.Round((x - s.first) / s.step) }

type list []float64

func (l list) at(index float64) float64 {
	last := float64(len(l) - 1)
	if i := int(index); float64(i) == index && index >= 0 && index <= last {
		return l[i]
	}
	below := clamp(math.Floor(index), 0, max(0, last-1))
	return l[int(below)] + (index-below)*(l[int(min(below+1, last))]-l[int(below)])
}

func (l list) index(x float64) float64 {
	i, _ := slices.BinarySearch(l, x)
	if i == len(l) || i > 0 && x-l[i-1] < l[i]-x {
		i--
	}
	return float64(i)
}
