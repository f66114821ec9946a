package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

var wide = slices.Repeat([]Range{{-10, 10}}, 3)

// sampled evaluates f at random points of [-2, 2]³.
func sampled(count int, f func(x []float64) []float64) Data {
	rng := rand.New(rand.NewPCG(1, 2))
	var data Data
	for range count {
		x := []float64{4*rng.Float64() - 2, 4*rng.Float64() - 2, 4*rng.Float64() - 2}
		data.Points, data.Values = append(data.Points, x), append(data.Values, f(x))
	}
	return data
}

func square(v float64) float64 { return v * v }

func TestDescendFindsTheMinimumOfAQuadratic(t *testing.T) {
	// The distance from (1, 2, 3), squared, with x + y + z and |x|² as constraints.
	model := Fit(sampled(20, func(x []float64) []float64 {
		return []float64{square(x[0]-1) + square(x[1]-2) + square(x[2]-3), floats.Sum(x), floats.Dot(x, x)}
	}))
	free := Range{math.Inf(-1), math.Inf(1)}
	for name, c := range map[string]struct {
		box, limits []Range
		want        []float64
	}{
		"free":            {wide, []Range{free, free}, []float64{1, 2, 3}},
		"on two bounds":   {[]Range{{-10, 0.5}, {-10, 10}, {-10, 1}}, []Range{free, free}, []float64{0.5, 2, 1}},
		"on a plane":      {wide, []Range{{9, 9}, free}, []float64{2, 3, 4}},
		"plane and bound": {[]Range{{0.4, 10}, {-10, 10}, {-10, 10}}, []Range{{-10, 3}, free}, []float64{0.4, 0.8, 1.8}},
		"in a ball":       {wide, []Range{free, {0, 3.5}}, []float64{0.5, 1, 1.5}},
	} {
		if got := model.Descend(0, []float64{0.5, 0.9, 1}, 10, c.box, c.limits); !floats.EqualApprox(got, c.want, 1e-4) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestDescendStaysWithinItsRadiusOnASaddle(t *testing.T) {
	f := func(x []float64) []float64 { return []float64{x[0]*x[1] - x[2]*x[2]} }
	model, from := Fit(sampled(20, f)), []float64{0.1, 0.2, 0.3}
	to := model.Descend(0, from, 0.5, wide, nil)
	if distance := model.Distance(from, to); distance > 0.5+1e-9 || f(to)[0] > f(from)[0]-0.2 {
		t.Errorf("went %g, from the value %g to %g", distance, f(from)[0], f(to)[0])
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	// So few points that every term of the kernel counts.
	model := Fit(sampled(8, func(x []float64) []float64 { return []float64{math.Sin(x[0]*x[1]) + math.Exp(x[2])} }))
	weights, x := model.weights[0], []float64{0.3, -0.4, 0.5}
	at := model.siteAt(x)
	gradient, hessian := model.gradient(weights, &at), model.hessian(weights, &at)
	const h = 1e-6
	for j := range x {
		moved := slices.Clone(x)
		for i := j; i < len(x); i++ {
			moved[i] += h * model.l.Row(i)[j]
		}
		before, after := make([]float64, 1), make([]float64, 1)
		model.Predict(before, x)
		model.Predict(after, moved)
		if slope := (after[0] - before[0]) / h; math.Abs(slope-gradient[j]) > 1e-4 {
			t.Errorf("gradient[%d] = %g, but the slope is %g", j, gradient[j], slope)
		}
		change := model.gradient(weights, &model.probe)
		floats.Sub(change, gradient)
		floats.Scale(1/h, change)
		if !floats.EqualApprox(change[:j+1], hessian.Row(j), 1e-4) {
			t.Errorf("hessian row %d = %v, but the gradient changes by %v", j, hessian.Row(j), change)
		}
	}
}

func TestPredictWarnsNearAFailure(t *testing.T) {
	data := sampled(20, func(x []float64) []float64 { return x[:1] })
	data.Failures = [][]float64{{5, 5, 5}}
	model, value := Fit(data), make([]float64, 1)
	if model.Predict(value, []float64{4, 5, 5}) || !model.Predict(value, []float64{0, 0, 0}) {
		t.Error("only the point beside the failure should be expected to fail")
	}
}

func TestATextureLearnsWhichAxisIsWild(t *testing.T) {
	data := sampled(60, func(x []float64) []float64 { return []float64{math.Sin(3*x[1]) + math.Abs(x[0]-0.3)/4 + x[2]} })
	data.Texture, data.Tested, data.WarpAll = NewTexture(3, false), 30, true
	first := Fit(data).Miss(0)
	for range 100 {
		data.Texture.Learn(Fit(data), []float64{1})
	}
	if last, pace := Fit(data).Miss(0), data.Texture.pace; last > first/5 || pace(1) < 2*pace(2) {
		t.Errorf("the miss went from %.3g to %.3g, with the paces %.3g and %.3g", first, last, pace(1), pace(2))
	}
}

func TestAWarpMakesAPowerLawExact(t *testing.T) {
	f := func(x []float64) []float64 { return []float64{x[0], -math.Exp(2*x[0] - x[1]*x[2])} }
	data := sampled(40, f)
	data.WarpAll = true
	model, values, x := Fit(data), make([]float64, 2), []float64{0.5, -1, 1.5}
	model.Predict(values, x)
	if got, want := model.Unwarp(1, values[1]), f(x)[1]; math.Abs(got/want-1) > 1e-4 || math.Abs(model.Warp(1, got)-values[1]) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
}
