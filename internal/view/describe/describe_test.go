package describe

import (
	"math"
	"testing"

	"github.com/atoll-opt/atoll/internal/problem/variable"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestText(t *testing.T) {
	for _, c := range [][2]string{
		{Line("é\x1b[1;31m \x1b]8;;http://x\x1b\\b\nc\x00\xff"), "é b c\ufffd"},
		{Short("compute-node-0017", 9), "comp…0017"},
		{Count(999), "999"}, {Count(1234567), "1,234,567"}, {Count(-123456), "-123,456"},
		{Percent(0.001), "<1%"}, {Percent(0.999), "99%"}, {Percent(1), "100%"},
		{Duration(0), "0s"}, {Duration(2.5e-6), "2.5µs"}, {Duration(0.0412), "41.2ms"}, {Duration(0.9999), "1s"},
		{Duration(59.7), "1m00s"}, {Duration(3725), "1h02m"}, {Duration(90000), "1d01h"}, {Duration(math.NaN()), "0s"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestBound(t *testing.T) {
	for _, c := range []struct {
		v    *atollv1.Variable
		x    float64
		want string
	}{
		{&atollv1.Variable{Min: -5, Max: 5}, 4.9999, "max"},
		{&atollv1.Variable{Min: -5, Max: 5}, -4.9, ""},
		{&atollv1.Variable{Min: -1e308, Max: 1e308}, 0, ""},
		{&atollv1.Variable{Min: 1, Max: 1e9, Log: true}, 10, ""},
		{&atollv1.Variable{Min: 1, Max: 1e9, Log: true}, 1.001, "min"},
		{&atollv1.Variable{Min: 0.5, Max: 8, Integer: true}, 1, "min"},
		{&atollv1.Variable{Min: 0, Max: 1, Integer: true}, 1, ""},
		{&atollv1.Variable{Min: 2.5, Max: 10, Step: 2, Integer: true}, 3, "min"},
		{&atollv1.Variable{Min: 2.5, Max: 10, Step: 2, Integer: true}, 9, "max"},
		{&atollv1.Variable{Min: 2, Max: 2}, 2, ""},
		{&atollv1.Variable{Choices: []string{"a", "b", "c"}}, 0, ""},
		{&atollv1.Variable{Min: 0.1, Max: 0.75, Step: 0.1}, 0.7, "max"},
		{&atollv1.Variable{Values: []float64{1, 2, 1e6}}, 1, "min"},
		{&atollv1.Variable{Values: []float64{1, 2, 1e6}}, 2, ""},
		{&atollv1.Variable{Max: 1, Formula: "2 * a"}, 1, ""},
	} {
		if got := Bound(variable.Of(c.v), c.x); got != c.want {
			t.Errorf("%v in %v: got %q, want %q", c.x, c.v, got, c.want)
		}
	}
}
