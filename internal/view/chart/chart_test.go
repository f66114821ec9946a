package chart

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func TestFitChoosesTheScaleAndItsTicks(t *testing.T) {
	for _, c := range []struct {
		values []float64
		log    bool
		want   string
	}{
		{[]float64{0.1, 0.52}, false, "0.1 0.2 0.3 0.4 0.5"},
		{[]float64{-330, 1e-9, 250}, false, "-300 -200 -100 0 100 200"},
		{[]float64{1e-12, 1e3, math.Inf(1)}, true, "1e-12 1e-9 1e-6 0.001 1 1000"},
		{[]float64{-1e4, -1}, true, "-10000 -1000 -100 -10 -1"},
		{[]float64{0, 1, 1e3}, true, "0 1 10 100 1000"},
		{[]float64{-30, 1e4}, true, "-10 0 10 100 1000 10000"},
		{[]float64{-math.MaxFloat64, math.MaxFloat64}, false, "-1e308 0 1e308"},
		{[]float64{1e9, 1e9 + 0.002}, false, "1e9 1000000000.0005 1000000000.001 1000000000.0015 1000000000.002"},
		{[]float64{7, 7}, false, "7"},
		{nil, false, "0"},
	} {
		s := Fit(c.values)
		var labels []string
		for _, tick := range s.Ticks(5) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want || s.IsLog() != c.log {
			t.Errorf("%v: ticks %q, log %v; want %q, %v", c.values, got, s.IsLog(), c.want, c.log)
		}
	}
}

func TestAnyValuesFallOnTheAxisInOrder(t *testing.T) {
	extremes := rapid.SampledFrom([]float64{0, 5e-324, -5e-324, 1e-300, 1, 1 + 1e-15, math.MaxFloat64, -math.MaxFloat64, math.Inf(1), math.Inf(-1)})
	atolltest.ForAll(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.OneOf(rapid.Float64(), extremes), 1, 6).Draw(t, "values")
		slices.Sort(values)
		s, last := Fit(values), 0.0
		for _, v := range values {
			at := s.At(v)
			if !(at >= last-1e-9 && at <= 1+1e-9) {
				t.Fatalf("%v is at %v, after %v", v, at, last)
			}
			last = at
		}
		if ticks := s.Ticks(5); len(ticks) == 0 || len(ticks) > 12 {
			t.Fatalf("ticks %v", ticks)
		}
	})
}

func TestTextStaysText(t *testing.T) {
	const markup = `"></text><script>alert('$x^2$ & 日本')</script>`
	axis := Axis{Label: markup, Ticks: []Tick{{0.5, markup}}, Grid: true}
	c := New(axis, axis)
	c.Label(Point{X: 0.5, Y: 0.5}, markup)
	c.Dots(0x000000ff, 3, Point{0.1, 0.1, markup}, Point{0.1, 0.1, "hidden"})
	svg := string(c.SVG(400, 300, markup))

	var parsed struct {
		Description string   `xml:"aria-label,attr"`
		Level       []string `xml:"text"`
		Turned      []string `xml:"g>text"`
		Paths       []struct {
			Names string `xml:"data-names,attr"`
		} `xml:"path"`
	}
	if err := xml.Unmarshal([]byte(svg), &parsed); err != nil {
		t.Fatal(err)
	}
	if got := append(append(parsed.Level, parsed.Turned...), parsed.Description, parsed.Paths[len(parsed.Paths)-1].Names); !slices.Equal(got, slices.Repeat([]string{markup}, 7)) {
		t.Errorf("texts %q", got)
	}
	if strings.Contains(svg, "style=") || strings.Count(svg, "h0") != 1 {
		t.Errorf("want no style and one dot: %s", svg)
	}
}
