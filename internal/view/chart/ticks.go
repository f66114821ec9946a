package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Ticks returns at most about n round numbers on the scale. They are chosen here
// because plot.DefaultTicks cannot be asked for a count, and LogTicks labels every decade.
func (s Scale) Ticks(n int) []Tick {
	var ticks []Tick
	for _, v := range s.Marks(n) {
		ticks = append(ticks, Tick{s.At(v), Label(v)})
	}
	return ticks
}

// Marks returns the numbers at which Ticks are.
func (s Scale) Marks(n int) []float64 {
	if s.log {
		if marks := s.logMarks(n); len(marks) >= 2 {
			return marks
		}
	}
	return s.linearMarks(n)
}

func (s Scale) linearMarks(n int) []float64 {
	rough := s.high/float64(n) - s.low/float64(n)
	if rough < 1e-300 || rough < 1e-14*max(-s.low, s.high) {
		return slices.Compact([]float64{s.low, s.high})
	}
	exponent, multiple := int(math.Floor(math.Log10(rough))), 10.0
	for _, m := range []float64{5, 2, 1} {
		if m*math.Pow10(exponent) >= 0.8*rough {
			multiple = m
		}
	}
	var marks []float64
	step := multiple * math.Pow10(exponent)
	for i := math.Floor(s.low / step); i <= math.Ceil(s.high/step); i++ {
		if v := decimal(i*multiple, exponent); s.spans(v) {
			marks = append(marks, v)
		}
	}
	if len(marks) < 2 {
		return s.linearMarks(n + 1)
	}
	return marks
}

func (s Scale) logMarks(n int) []float64 {
	stride, multiples := int(math.Ceil(0.8*s.Decades()/float64(n))), []float64{1}
	if s.Decades() <= float64(n)/3 {
		multiples = []float64{1, 2, 5}
	}
	var marks []float64
	add := func(v float64) {
		crowded := slices.ContainsFunc(marks, func(m float64) bool { return math.Abs(s.At(m)-s.At(v)) < 0.5/float64(n) })
		if s.spans(v) && !crowded {
			marks = append(marks, v)
		}
	}
	add(0)
	for exponent := s.unit; exponent <= int(math.Log10(max(-s.low, s.high)))+1; exponent++ {
		for _, m := range multiples {
			if exponent%max(stride, 1) == 0 {
				add(decimal(m, exponent))
				add(decimal(-m, exponent))
			}
		}
	}
	slices.Sort(marks)
	return marks
}

func (s Scale) spans(v float64) bool { return s.low <= v && v <= s.high }

// decimal returns the float nearest to whole × 10^exponent, which prints as just
// that. Out of range it is infinite.
func decimal(whole float64, exponent int) float64 {
	v, _ := strconv.ParseFloat(strconv.FormatInt(int64(whole), 10)+"e"+strconv.Itoa(exponent), 64)
	return v
}

var shortExponent = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")

// Label writes a number briefly, but exactly.
func Label(v float64) string {
	if size := math.Abs(v); size == 0 || size >= 1e-3 && size < 1e5 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	short := shortExponent.Replace(strconv.FormatFloat(v, 'e', -1, 64))
	if plain := strconv.FormatFloat(v, 'f', -1, 64); len(plain) <= len(short)+1 {
		return plain
	}
	return short
}
