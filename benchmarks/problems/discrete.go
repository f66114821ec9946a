package problems

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer"
)

func integers(n int, high float64) []optimizer.Variable {
	return slices.Repeat([]optimizer.Variable{{Max: high, Integer: true}}, n)
}

func draw(n int, rng *rand.Rand) []float64 {
	return curve(n, func(float64) float64 { return rng.Float64() })
}

// planted is 0 at a point, and rises with each difference from it, and with pairs of them.
func planted(best []float64, seed uint64) func(x []float64) float64 {
	weights := draw(len(best), rand.New(rand.NewPCG(seed, 1)))
	return func(x []float64) (sum float64) {
		for j, w := range weights {
			next := (j + 7) % len(x)
			sum += (0.2+w)*square(x[j]-best[j]) + 0.15*(x[j]-best[j])*(x[next]-best[next])
		}
		return sum
	}
}

// groups asks for whole numbers up to high, whose sum in each group is that of a best point.
func groups(name string, count int, high float64, budget int64, group ...float64) Rough {
	size, rng := len(group), rand.New(rand.NewPCG(uint64(count), 2))
	var best []float64
	var sums []optimizer.Rule
	for g := range count {
		for _, i := range rng.Perm(size) {
			best = append(best, group[i])
		}
		sums = append(sums, optimizer.Rule{Relation: optimizer.Equal, Sides: func(x []float64) (float64, float64) {
			return floats.Sum(x[g*size:][:size]), floats.Sum(group)
		}})
	}
	r := over(name, integers(len(best), high), budget, 0, 1e-9, planted(best, uint64(count)))
	r.Config.Rules = sums
	return r
}

// priced asks for so many of each group of switches, at the least price.
func priced(count, size, taken int) Rough {
	r := groups(fmt.Sprintf("%d of each %d, by price", taken, size), count, 1, 100, append(each(taken, 1), each(size-taken, 0)...)...)
	prices := draw(count*size, rand.New(rand.NewPCG(uint64(size), 3)))
	for group := range slices.Chunk(prices, size) {
		r.Best += floats.Sum(slices.Sorted(slices.Values(group))[:taken])
	}
	r.Values = func(x []float64) []float64 { return []float64{math.Sqrt(floats.Dot(prices, x))} }
	r.Best = math.Sqrt(r.Best)
	return r
}

func rising(high float64, budget int64, best ...float64) Rough {
	r := over("rising whole numbers", integers(len(best), high), budget, 0, 1e-9, planted(best, 3))
	for j := range len(best) - 1 {
		r.Config.Rules = append(r.Config.Rules, optimizer.Rule{Relation: optimizer.Below, Sides: func(x []float64) (float64, float64) { return x[j], x[j+1] }})
	}
	return r
}

// WholeNumbers are under rules.
func WholeNumbers() []Rough {
	return []Rough{
		priced(7, 4, 1),
		priced(2, 12, 3),
		groups("four of sixteen", 1, 1, 120, append(each(4, 1), each(12, 0)...)...),
		groups("shares of a total", 1, 20, 150, 9, 1, 4, 0, 12, 6),
		rising(30, 150, 2, 3, 4, 11, 12, 25),
		priced(4, 8, 1).heldOut(),
		priced(5, 6, 2).heldOut(),
		groups("two of each group", 3, 1, 120, 1, 1, 0, 0, 0, 0).heldOut(),
		groups("shares of two totals", 2, 8, 150, 5, 0, 2, 7, 1).heldOut(),
		rising(200, 300, 3, 4, 5, 20, 21, 50, 80, 81, 82, 120, 121, 150, 170, 171, 190).heldOut(),
	}
}

func choice(levels int) optimizer.Variable {
	v := optimizer.Variable{}
	for i := range levels {
		v.Choices = append(v.Choices, fmt.Sprint("c", i))
	}
	return v
}

// families has a choice whose levels each use variables of their own. The deeper a level's well, the narrower.
func families(levels, own int, seed uint64) Rough {
	rng := rand.New(rand.NewPCG(seed, 4))
	ranks, centres := rng.Perm(levels), draw(levels*own, rng)
	r := over(fmt.Sprintf("%d families", levels), append(reals(levels*own, 0, 1), choice(levels), choice(3)), 100, 0, 0.02, func(x []float64) float64 {
		level := int(x[levels*own])
		floor := 0.6 * float64(ranks[level]) / float64(levels)
		distance := floats.Distance(x[level*own:][:own], centres[level*own:][:own], 2)
		return 1 - (1-floor)*math.Exp(-square(distance/(0.3+floor))) + 0.05*math.Mod(x[levels*own+1]+float64(level), 3)
	})
	r.Config.Derive = func(x []float64) {
		for j := range levels * own {
			if j/own != int(x[levels*own]) {
				x[j] = 0
			}
		}
	}
	return r
}

// shifting has choices that each add a cost, and move the best values of the reals by up to shift.
func shifting(choices, levels, n int, shift float64, seed uint64) Rough {
	rng := rand.New(rand.NewPCG(seed, 5))
	centre, moves, ranks := draw(n, rng), draw(choices*levels*n, rng), [][]int{}
	for range choices {
		ranks = append(ranks, rng.Perm(levels))
	}
	variables := append(reals(n, -1, 2), slices.Repeat([]optimizer.Variable{choice(levels)}, choices)...)
	return over(fmt.Sprintf("%d choices of %d, shift %v", choices, levels, shift), variables, 100, 0, 0.02, func(x []float64) (sum float64) {
		best := slices.Clone(centre)
		for c, level := range x[n:] {
			sum += 0.3 * float64(ranks[c][int(level)])
			floats.AddScaled(best, shift/float64(choices), moves[(c*levels+int(level))*n:][:n])
		}
		return sum + trough(best...)(x)
	})
}

// Choices have a choice that matters.
func Choices() []Rough {
	return []Rough{
		families(4, 2, 1), families(3, 3, 2), shifting(1, 5, 3, 1, 1), shifting(3, 4, 4, 0.3, 2), shifting(1, 4, 2, 0, 3).noisy(0.05),
		families(5, 2, 3).heldOut(), families(3, 4, 4).heldOut(), shifting(2, 3, 5, 1, 4).heldOut(), shifting(5, 3, 2, 0.5, 5).heldOut(),
		shifting(1, 8, 6, 0.2, 6).heldOut(), shifting(2, 3, 3, 0.2, 7).noisy(0.05).heldOut(),
	}
}

// catalogued gives each variable of a design so many values, evenly spaced in logarithms, and returns the
// problem without and with a warm start. Best is still that of the reals.
func catalogued(name string, values int, budget int64, heldOut bool) []Rough {
	cold := roughen(named(name), budget)
	cold.HeldOut = heldOut
	for j, v := range cold.Config.Variables {
		cold.Config.Variables[j] = optimizer.Variable{Values: floats.LogSpan(make([]float64, values), v.Min, v.Max)}
	}
	warm := cold
	warm.Name, warm.Eased = name+", warm", 0.1
	return []Rough{cold, warm}
}

// WarmStarts are designs from catalogues, first without a warm start and then with one.
func WarmStarts() []Rough {
	return slices.Concat(
		catalogued("ten-bar truss", 60, 150, false), catalogued("hollow cantilever", 100, 80, false), catalogued("welded beam", 50, 80, false),
		catalogued("stepped cantilever", 20, 150, true), catalogued("speed reducer", 20, 80, true), catalogued("I-beam", 30, 80, true),
	)
}
