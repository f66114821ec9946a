package benchfuncs_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/benchfuncs"
)

func mustNew(t *testing.T, name string, dimension int, shift float64) benchfuncs.Function {
	t.Helper()
	f, err := benchfuncs.New(name, dimension, shift)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// The values come from the paper's formulas typed into Python.
func TestValuesAndBoxes(t *testing.T) {
	want := map[string]struct{ value, reach float64 }{
		"sphere":    {152.4025, 100},
		"ackley":    {17.264089959412498, 32},
		"rastrigin": {195.49266994374938, 5.12},
		"step":      {148, 100},
		"griewank":  {1.088475573633844, 600},
		"penalized": {2642.1154098774946, 50},
	}
	for _, name := range benchfuncs.Names() {
		f, w := mustNew(t, name, 3, 0), want[name]
		if got := f.Eval([]float64{1.5, -12.25, 0.3}); math.Abs(got/w.value-1) > 1e-13 {
			t.Errorf("%s = %v, want %v", name, got, w.value)
		}
		if f.Min != -w.reach || f.Max != w.reach {
			t.Errorf("%s has the box [%v, %v], want ±%v", name, f.Min, f.Max, w.reach)
		}
	}
}

func TestKnownMinima(t *testing.T) {
	for _, name := range benchfuncs.Names() {
		for _, dimension := range []int{1, 2, 30, 1000} {
			for _, shift := range []float64{0, 0.4, 1} {
				checkMinimum(t, mustNew(t, name, dimension, shift))
			}
		}
	}
}

func checkMinimum(t *testing.T, f benchfuncs.Function) {
	t.Helper()
	if got := f.Eval(f.Optimum); math.Abs(got-f.Minimum) > 1e-20 {
		t.Errorf("%s in %d dimensions is %v at its optimum", f.Name, len(f.Optimum), got)
	}
	if slices.Min(f.Optimum) < f.Min || slices.Max(f.Optimum) > f.Max {
		t.Errorf("%s has its optimum outside the box", f.Name)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for distance := 1e-9; distance < f.Max; distance *= 3 {
		x := slices.Clone(f.Optimum)
		x[rng.IntN(len(x))] += distance * rng.NormFloat64()
		if got := f.Eval(x); got < f.Minimum {
			t.Errorf("%s is %v near its optimum", f.Name, got)
		}
	}
}

func TestShiftMovesTheWholeFunction(t *testing.T) {
	for _, name := range benchfuncs.Names() {
		plain, shifted := mustNew(t, name, 30, 0), mustNew(t, name, 30, 0.4)
		x, y, farthest := slices.Clone(plain.Optimum), slices.Clone(shifted.Optimum), 0.0
		for j := range x {
			farthest = max(farthest, math.Abs(y[j]-x[j])/plain.Max)
			x[j] += 1.2
			y[j] += 1.2
		}
		if farthest < 0.3 || farthest > 0.4 {
			t.Errorf("%s moved by at most %v of half its range, want nearly 0.4", name, farthest)
		}
		if a, b := plain.Eval(x), shifted.Eval(y); math.Abs(a-b) > 1e-9 {
			t.Errorf("%s is %v, but %v when shifted", name, a, b)
		}
	}
}

func TestBadArguments(t *testing.T) {
	for _, bad := range []struct {
		name      string
		dimension int
		shift     float64
		want      string
	}{
		{"spere", 2, 0, `one of sphere, ackley, rastrigin, step, griewank, penalized, got "spere"`},
		{"sphere", 0, 0, "dimension must be from 1"},
		{"sphere", math.MaxInt, 0, "dimension must be from 1"},
		{"sphere", 2, -0.1, "shift must be from 0 to 1, got -0.1"},
		{"sphere", 2, math.NaN(), "got NaN"},
	} {
		_, err := benchfuncs.New(bad.name, bad.dimension, bad.shift)
		if err == nil || !strings.Contains(err.Error(), bad.want) {
			t.Errorf("got the error %v, want %q", err, bad.want)
		}
	}
}

func ExampleNew() {
	f, err := benchfuncs.New("rastrigin", 2, 0.4)
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.4f %v\n", f.Optimum, f.Eval(f.Optimum))
	// Output: [-1.0806 1.5066] 0
}
