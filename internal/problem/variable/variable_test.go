package variable_test

import (
	"math"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/problem/variable"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

type def = variable.Definition

var oneDecimal = number.Rounding{Decimals: new(1)}.Round

func TestBoundsLevelsAndMiddle(t *testing.T) {
	for name, c := range map[string]struct {
		def
		low, high, middle float64
		count             int64
	}{
		"real":          {def{Min: 1, Max: 2}, 1, 2, 1.5, 0},
		"log":           {def{Min: 1, Max: 100, Log: true}, 1, 100, 10, 0},
		"integer":       {def{Min: 2.5, Max: 6.5, Integer: true}, 3, 6, 4, 4},
		"integer steps": {def{Min: 2.5, Max: 10, Integer: true, Step: 2}, 3, 9, 5, 4},
		"steps":         {def{Min: 0, Max: 0.75, Step: 0.1}, 0, 0.7, 0.3, 8},
		"values":        {def{Values: []float64{470, 100, 220}}, 100, 470, 220, 3},
		"choices":       {def{Choices: []string{"a", "b", "c"}}, 0, 2, 0, 3},
		"one step":      {def{Min: 3, Max: 3, Step: 1}, 3, 3, 3, 1},
		"derived":       {def{Derived: true, Integer: true}, 0, 0, 0, 0},
	} {
		v := variable.New(c.def)
		low, high := v.Bounds()
		if low != c.low || high != c.high || v.Middle() != c.middle || v.Count() != c.count || v.Check() != nil {
			t.Errorf("%s: from %v to %v, middle %v, %d levels, fault %v", name, low, high, v.Middle(), v.Count(), v.Check())
		}
		if v.Searched() != (low < high) || v.Fixed() != (name == "one step") {
			t.Errorf("%s: searched %v, fixed %v", name, v.Searched(), v.Fixed())
		}
	}
}

func TestNearestIsTaken(t *testing.T) {
	for _, c := range []struct {
		def
		x, want float64
		takes   bool
	}{
		{def{Min: 1, Max: 2}, 3, 2, false},
		{def{Min: 1, Max: 2}, math.NaN(), 1, false},
		{def{Min: 1.04, Max: 1.96, Round: oneDecimal}, 1.04, 1.1, true},
		{def{Min: 1.04, Max: 1.96, Round: oneDecimal}, 7, 1.9, false},
		{def{Min: 1.04, Max: 1.96, Round: oneDecimal}, 1.52, 1.5, true},
		{def{Min: -1 << 53, Max: 1 << 53, Integer: true}, 1<<53 - 1, 1<<53 - 1, true},
		{def{Min: 0, Max: 9, Integer: true}, 2.4, 2, false},
		{def{Min: 0, Max: 1, Step: 0.1}, 0.7, 0.7, true},
		{def{Min: 0, Max: 1, Step: 0.1}, 0.72, 0.7, false},
		{def{Values: []float64{10, 1, 100}}, 50, 10, false},
		{def{Values: []float64{10, 1, 100}}, math.Inf(1), 100, false},
	} {
		v := variable.New(c.def)
		if got := v.Nearest(c.x); got != c.want || !v.Takes(got) || v.Takes(c.x) != c.takes {
			t.Errorf("%s: nearest to %v is %v, want %v; takes it: %v", v.Domain(), c.x, got, c.want, v.Takes(c.x))
		}
	}
}

func TestSpread(t *testing.T) {
	for _, c := range []struct {
		def
		n    int
		want []float64
	}{
		{def{Min: 0, Max: 0.5}, 6, []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5}},
		{def{Min: -0.1, Max: 0.2}, 4, []float64{-0.1, 0, 0.1, 0.2}},
		{def{Min: 1e-9, Max: 1e-5, Log: true}, 5, []float64{1e-9, 1e-8, 1e-7, 1e-6, 1e-5}},
		{def{Min: -math.MaxFloat64, Max: math.MaxFloat64}, 3, []float64{-math.MaxFloat64, 0, math.MaxFloat64}},
		{def{Min: 1, Max: 1 + 0x1p-52}, 5, []float64{1, 1 + 0x1p-52}},
		{def{Min: 0, Max: 0.2, Round: oneDecimal}, 9, []float64{0, 0.1, 0.2}},
		{def{Min: 0, Max: 4}, 1, []float64{2}},
		{def{Min: 0, Max: 4, Start: new(3.0)}, 1, []float64{3}},
		{def{Min: 4, Max: 4}, 3, []float64{4}},
		{def{Min: 2.5, Max: 10, Integer: true, Step: 2}, 9, []float64{3, 5, 7, 9}},
		{def{Min: 0, Max: 10, Integer: true}, 3, []float64{0, 5, 10}},
		{def{Min: 1, Max: 1000, Integer: true, Log: true}, 4, []float64{1, 10, 100, 1000}},
		{def{Min: 1, Max: 6, Integer: true, Log: true}, 5, []float64{1, 2, 3, 4, 6}},
		{def{Values: []float64{1, 2, 4, 8, 16}}, 3, []float64{1, 4, 16}},
		{def{Choices: []string{"a", "b"}}, 5, []float64{0, 1}},
	} {
		v := variable.New(c.def)
		if got := v.Spread(c.n); !slices.Equal(got, c.want) {
			t.Errorf("%d values %s: got %v, want %v", c.n, v.Domain(), got, c.want)
		}
	}
}

func TestAtShareGivesEachValueItsPart(t *testing.T) {
	const draws = 1200
	for _, c := range []struct {
		def
		upTo, share float64
	}{
		{def{Min: 0, Max: 8}, 2, 0.25},
		{def{Min: 1, Max: 1e4, Log: true}, 10, 0.25},
		{def{Min: 1, Max: 4, Integer: true}, 1, 0.25},
		{def{Min: 1, Max: 40, Integer: true, Log: true}, 1, 0.25},
		{def{Min: 0, Max: 0.35, Step: 0.1}, 0.2, 0.75},
		{def{Values: []float64{1, 2, 1000}}, 2, 2.0 / 3},
		{def{Choices: []string{"a", "b", "c"}}, 0, 1.0 / 3},
	} {
		v, below := variable.New(c.def), 0.0
		for i := range draws {
			x := v.AtShare((float64(i) + 0.5) / draws)
			if !v.Takes(x) {
				t.Fatalf("%v is not %s", x, v.Domain())
			}
			if x <= c.upTo {
				below++
			}
		}
		if math.Abs(below/draws-c.share) > 1.0/draws {
			t.Errorf("%s: %v of the shares give at most %v, want %v", v.Domain(), below/draws, c.upTo, c.share)
		}
	}
}

func TestParseAndFormat(t *testing.T) {
	v := variable.New(def{Name: "m", Choices: []string{"steel", "brass", "1.10", "Al", "AL"}})
	for s, want := range map[string]string{"Brass": "brass", " steel ": "steel", "1,1": "1.10", "AL": "AL"} {
		if x, err := v.Parse(s); err != nil || v.Format(x) != want {
			t.Errorf("%q gives %q and %v, want %q", s, v.Format(x), err, want)
		}
	}
	for _, s := range []string{"al", "wood", ""} {
		if x, err := v.Parse(s); err == nil {
			t.Errorf("%q gives %q", s, v.Format(x))
		}
	}
	n := variable.New(def{Name: "n", Max: 5, Integer: true})
	if x, err := n.Parse("1e15"); err != nil || n.Format(x) != "1000000000000000" {
		t.Errorf("1e15 gives %q and %v", n.Format(x), err)
	}
	if _, err := n.Parse("inf"); err == nil {
		t.Error("inf was taken for a number")
	}
}

func TestOfTellsZeroFromUnset(t *testing.T) {
	all := variable.All([]*atollv1.Variable{
		{Min: 0, Max: 5},
		{Min: 0, Max: 5, Start: new(0.0), Rounding: &atollv1.Rounding{Decimals: new(int32(0))}},
	})
	if v := all[0]; v.Start() != 2.5 || v.Round(1.4) != 1.4 {
		t.Errorf("unset: starts at %v, and rounds 1.4 to %v", v.Start(), v.Round(1.4))
	}
	if v := all[1]; v.Start() != 0 || v.Round(1.4) != 1 {
		t.Errorf("zero: starts at %v, and rounds 1.4 to %v", v.Start(), v.Round(1.4))
	}
	if got := variable.RoundingOf((*atollv1.Rounding)(nil)); got != (number.Rounding{}) {
		t.Errorf("no rounding gives %+v", got)
	}
}
