package problems

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// integrate returns the state of an ODE after each of so many intervals, end to end, by Heun's method.
func integrate(state []float64, intervals, steps int, interval float64, rates func(y []float64) []float64) (states []float64) {
	h := interval / float64(steps)
	for range intervals {
		for range steps {
			first := rates(state)
			second := rates(floats.AddScaledTo(make([]float64, len(state)), state, h, first))
			floats.AddScaled(state, h/2, floats.AddTo(first, first, second))
		}
		states = append(states, state...)
	}
	return states
}

// reactionChain is A ⇌ B → C.
func reactionChain(k []float64) []float64 {
	return integrate([]float64{1, 0, 0}, 20, 100, 0.5, func(y []float64) []float64 {
		forward := k[0]*y[0] - k[2]*y[1]
		return []float64{-forward, forward - k[1]*y[1], k[1] * y[1]}
	})
}

// isomerization is the scheme of alpha-pinene: five species, and five reactions of the first order.
func isomerization(k []float64) []float64 {
	return integrate([]float64{100, 0, 0, 0, 0}, 10, 20, 0.35, func(y []float64) []float64 {
		dimer := k[3]*y[2] - k[4]*y[4]
		return []float64{-(k[0] + k[1]) * y[0], k[0] * y[0], k[1]*y[0] - k[2]*y[2] - dimer, k[2] * y[2], dimer}
	})
}

// epidemic gives the infectious share in an SEIR model.
func epidemic(x []float64) (infectious []float64) {
	states := integrate([]float64{1 - x[3], 0, x[3]}, 40, 20, 2, func(y []float64) []float64 {
		return []float64{-x[0] * y[0] * y[2], x[0]*y[0]*y[2] - x[1]*y[1], x[1]*y[1] - x[2]*y[2]}
	})
	for state := range slices.Chunk(states, 3) {
		infectious = append(infectious, state[2])
	}
	return infectious
}

func predatorPrey(x []float64) []float64 {
	return integrate([]float64{2, 1}, 40, 25, 0.5, func(y []float64) []float64 {
		return []float64{y[0] * (x[0] - x[1]*y[1]), y[1] * (x[3]*y[0] - x[2])}
	})
}

// runoff is a year of daily flow from a soil store with a spread of capacities, which feeds one slow
// reservoir and three quick ones, as in HYMOD.
func runoff(x []float64) []float64 {
	capacity, spread, quickShare, slowRate, quickRate := x[0], x[1], x[2], x[3], x[4]
	weather, most := rand.New(rand.NewPCG(3, 4)), capacity/(spread+1)
	soil, slow, quick := most/2, 0.0, make([]float64, 3)
	return curve(365, func(day float64) float64 {
		rain := max(0, 14*weather.ExpFloat64()-12)
		level := capacity * (1 - math.Pow(max(0, 1-soil/most), 1/(spread+1)))
		wetter := most * (1 - math.Pow(1-min(1, (level+rain)/capacity), spread+1))
		excess := max(0, rain-(wetter-soil))
		soil = wetter * (1 - min(1, (2.5-2*math.Cos(2*math.Pi*day/365))/most))
		slow += (1 - quickShare) * excess
		base, flow := slowRate*slow, quickShare*excess
		slow -= base
		for i := range quick {
			quick[i] += flow
			flow = quickRate * quick[i]
			quick[i] -= flow
		}
		return base + flow
	})
}

// aquifer returns the fit of the conductivities of a square of zones to three heads in each. Water
// is recharged everywhere, and leaves by the western and the southern edge.
func aquifer(side int, heldOut bool) *Problem {
	cells, rng := 2*side, rand.New(rand.NewPCG(5, uint64(side)))
	truth := curve(side*side, func(float64) float64 { return 10 * math.Exp(0.7*rng.NormFloat64()) })
	heads := func(k []float64) (observed []float64) {
		at := func(row, column int) float64 { return k[row/2*side+column/2] }
		flows := mat.NewSymBandDense(cells*cells, cells, nil)
		for i := range cells * cells {
			row, column := i/cells, i%cells
			for _, before := range [][2]int{{row - 1, column}, {row, column - 1}} {
				conductance := 2 * at(row, column)
				if j := before[0]*cells + before[1]; min(before[0], before[1]) >= 0 {
					conductance = 2 / (1/at(row, column) + 1/at(before[0], before[1]))
					flows.SetSymBand(j, j, flows.At(j, j)+conductance)
					flows.SetSymBand(j, i, -conductance)
				}
				flows.SetSymBand(i, i, flows.At(i, i)+conductance)
			}
		}
		var factor mat.BandCholesky
		var solution mat.VecDense
		if !factor.Factorize(flows) || factor.SolveVecTo(&solution, mat.NewVecDense(cells*cells, each(cells*cells, 400/float64(cells*cells)))) != nil {
			return each(3*side*side, math.NaN())
		}
		for i := range cells * cells {
			if i/cells%2+i%2 > 0 {
				observed = append(observed, solution.AtVec(i))
			}
		}
		return observed
	}
	n := side * side
	return calibration(Problem{Name: "groundwater", Lower: each(n, 0.3), Upper: each(n, 100), Log: true, HeldOut: heldOut}, heads, truth, 0.02)
}
