package problems

import (
	"fmt"
	"math"
	"slices"
)

// Kinked returns designs whose one constraint is the largest of several, as a solver reports a stress.
func Kinked() []*Problem {
	all := []*Problem{
		steppedBeam(3, 1500, false), steppedBeam(5, 700, false), steppedBeam(8, 2000, false),
		steppedBeam(4, 0, true), steppedBeam(6, 3000, true), steppedBeam(12, 1000, true),
	}
	for _, p := range Designs {
		if p.Constraints > 1 {
			all = append(all, merged(p))
		}
	}
	return all
}

// merged reports only the largest of a design's constraints. A large one is first divided by its size
// near the middle of the box.
func merged(p *Problem) *Problem {
	middle := make([]float64, len(p.Lower))
	for j, lower := range p.Lower {
		middle[j] = 0.55*lower + 0.45*p.Upper[j]
	}
	one, sizes := *p, p.values(middle)
	one.Name, one.Constraints = p.Name+", merged", 1
	return Simulated(one, func(x []float64) []float64 {
		values := p.values(x)
		for k := 1; k < len(values); k++ {
			if size := math.Abs(sizes[k]); size > 3 {
				values[k] /= size
			}
		}
		return []float64{values[0], slices.Max(values[1:])}
	})
}

// steppedBeam is the mean section of a cantilever of one width and several depths, in mm. It bears 4 kN
// downwards and some load sideways.
func steppedBeam(steps int, sideways float64, heldOut bool) *Problem {
	const length, downwards, allowed = 1000, 4000, 80
	p := Problem{
		Name: fmt.Sprintf("beam of %d steps", steps), Constraints: 1, HeldOut: heldOut, Best: math.Inf(1),
		Lower: append([]float64{10}, each(steps, 15)...), Upper: append([]float64{120}, each(steps, 200)...),
	}
	// The stress at the root of a step is a/depth² + b/depth.
	terms := func(step int, width float64) (a, b float64) {
		arm := length * float64(steps-step) / float64(steps)
		return 6 * arm * downwards / width, 6 * arm * sideways / square(width)
	}
	p.values = func(x []float64) []float64 {
		section, stress := 0.0, 0.0
		for step, depth := range x[1:] {
			a, b := terms(step, x[0])
			section, stress = section+x[0]*depth/float64(steps), max(stress, a/square(depth)+b/depth)
		}
		return []float64{section, stress - allowed}
	}
	// For any width, the best depths are those at which each step is fully stressed.
	for width := p.Lower[0]; width <= p.Upper[0]; width += 0.01 {
		x := []float64{width}
		for step := range steps {
			a, b := terms(step, width)
			x = append(x, max(p.Lower[1], (b+math.Sqrt(b*b+4*allowed*a))/(2*allowed)))
		}
		if x[1] <= p.Upper[1] {
			p.Best = min(p.Best, p.values(x)[0])
		}
	}
	return &p
}
