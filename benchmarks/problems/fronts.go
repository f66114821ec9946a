package problems

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Front is a problem whose first values are several goals, all to be minimized.
type Front struct {
	Problem
	// Ideal and Nadir are the best and the worst of each goal on the true front. Those of a design
	// come from long searches, to three digits.
	Ideal, Nadir []float64
}

// Fronts are designs with a limit turned into a goal, and shifted and rotated functions side by side.
var Fronts = []*Front{
	freed("welded beam", false, []int{6}, []float64{1.81, -0.24681}, []float64{5.30, -0.2391}),
	freed("I-beam", false, []int{1}, []float64{0.0059, -169}, []float64{0.04, 550}),
	freed("speed reducer", false, []int{5, 6}, []float64{2710, -0.369, -0.113}, []float64{6100, 0.543, 0.183}),
	freed("ten-bar truss", false, []int{12}, []float64{4000, -0.442}, []float64{13400, 0.445}),
	{Problem{Name: "Osyczka and Kundu", Lower: []float64{0, 0, 1, 0, 1, 0}, Upper: []float64{10, 10, 5, 6, 5, 10}, Constraints: 6, values: osyczka},
		[]float64{-274, 4}, []float64{-42, 76}},
	together("bowl, long bowl", 10, false, stretched(1), stretched(30)),
	together("curved valley, cone", 5, false, curvedValley, cone),
	together("bowl, rippled bowl", 5, false, stretched(3), rippled),
	together("bowl, cone, lopsided bowl", 6, false, stretched(3), cone, lopsided),

	freed("tension spring", true, []int{2}, []float64{0.006, -0.812}, []float64{0.321, 0.731}),
	freed("pressure vessel", true, []int{3}, []float64{38, -5.74e7}, []float64{3.01e5, 1.29e6}),
	freed("stepped cantilever", true, []int{1, 11}, []float64{48600, -0.493, -0.663}, []float64{162500, 6.91, 5.25}),
	together("lopsided bowl, long bowl", 12, true, lopsided, stretched(10)),
	together("two cones, curved valley", 4, true, cone, cone, curvedValley),
}

// freed makes goals of some of a design's constraints, by their places among its values.
func freed(design string, heldOut bool, places []int, ideal, nadir []float64) *Front {
	p := *Designs[slices.IndexFunc(Designs, func(p *Problem) bool { return p.Name == design })]
	whole := p.values
	p.HeldOut, p.Constraints = heldOut, p.Constraints-len(places)
	p.values = func(x []float64) []float64 {
		values := whole(x)
		for k, place := range places {
			goal := values[place]
			values = slices.Insert(slices.Delete(values, place, place+1), 1+k, goal)
		}
		return values
	}
	return &Front{p, ideal, nadir}
}

// together makes goals of functions whose minimum is 0, each with a shift and a rotation of its own.
func together(name string, n int, heldOut bool, functions ...func(z []float64) float64) *Front {
	var turns []turn
	for k := range functions {
		turns = append(turns, newTurn(n, uint64(k+2)))
	}
	f := &Front{Problem{Name: name, Lower: each(n, -5), Upper: each(n, 5), HeldOut: heldOut}, each(len(turns), 0), each(len(turns), 0)}
	f.values = func(x []float64) (values []float64) {
		for k, t := range turns {
			values = append(values, functions[k](t.apply(x)))
		}
		return values
	}
	for _, t := range turns {
		for k, v := range f.values(t.shift) {
			f.Nadir[k] = max(f.Nadir[k], v)
		}
	}
	return f
}

func cone(z []float64) float64 { return 3 * math.Sqrt(stretched(3)(z)) }

// osyczka has a front of five pieces, each on other constraints.
func osyczka(x []float64) []float64 {
	return []float64{
		-25*square(x[0]-2) - square(x[1]-2) - square(x[2]-1) - square(x[3]-4) - square(x[4]-1),
		floats.Dot(x, x),
		2 - x[0] - x[1],
		x[0] + x[1] - 6,
		x[1] - x[0] - 2,
		x[0] - 3*x[1] - 2,
		square(x[2]-3) + x[3] - 4,
		4 - square(x[4]-3) - x[5],
	}
}
