package local

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/qp"
	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// A bound is one closed side of a constraint's limit, or the cost.
type bound struct {
	output      int
	sign, limit float64
}

// boundsOf lists the cost first.
func boundsOf(p *problem.Problem) []bound {
	all := []bound{{sign: 1}}
	for k, limit := range p.Limits() {
		all = append(all, bound{k + 1, 1, limit.Upper}, bound{k + 1, -1, limit.Lower})
	}
	return slices.DeleteFunc(all, func(b bound) bool { return math.IsInf(b.limit, 0) })
}

// excess is how far a point lies beyond the bound.
func (b bound) excess(p *evaluation) float64 { return b.sign * (p.values[b.output] - b.limit) }

// An envelope models the excess over a bound as the highest of some planes. Offsets are in radii.
type envelope struct {
	slopes    [][]float64
	levels    []float64 // at the centre
	steepness float64   // of the plane that is highest there
}

// newEnvelope is exact at the centre. A plane that passes above that is not of a convex piece. It is
// put as far below, so that it counts the less the more it errs.
func newEnvelope(b bound, tangents []*tangent, centre *evaluation, radius float64) envelope {
	var e envelope
	offset := make([]float64, len(centre.u))
	for _, t := range tangents {
		slope := t.slopes[b.output]
		expected := t.values[b.output] + floats.Dot(slope, floats.SubTo(offset, centre.u, t.u))
		e.levels = append(e.levels, -math.Abs(centre.values[b.output]-expected))
		e.slopes = append(e.slopes, floats.ScaleTo(make([]float64, len(slope)), b.sign*radius, slope))
	}
	top := floats.MaxIdx(e.levels)
	floats.AddConst(-e.levels[top], e.levels)
	floats.AddConst(b.excess(centre), e.levels)
	e.steepness = max(floats.Norm(e.slopes[top], 2), 1e-100)
	return e
}

func (e envelope) at(z []float64) float64 {
	highest := math.Inf(-1)
	for i, slope := range e.slopes {
		highest = max(highest, e.levels[i]+floats.Dot(slope, z))
	}
	return highest
}

// lowest finds the best place within a radius and some sides, for the cost's envelope and then the
// constraints'. It stays inside each of those by its margin, in radii, and returns their multipliers.
// The cost is one more axis, which its planes bound from below. There may be no such place.
func lowest(envelopes []envelope, margins []float64, sides []qp.Slab) (z, multipliers []float64) {
	cost, n := envelopes[0], len(envelopes[0].slopes[0])
	lifted := func(normal []float64, last float64) []float64 { return slices.Concat(normal, []float64{last}) }
	gradient, hessian := lifted(make([]float64, n), costAxis*cost.steepness), triangle.New(n+1)
	hessian.AddDiagonal(n+1, leastCurvature*cost.steepness)
	for i := range sides {
		sides[i].Normal = lifted(sides[i].Normal, 0)
	}
	top := floats.Max(cost.levels)
	for i, slope := range cost.slopes {
		sides = append(sides, qp.Slab{Normal: lifted(slope, -gradient[n]), Min: math.Inf(-1), Max: top - cost.levels[i]})
	}
	var limits []qp.Slab
	var owners []int
	for k := 1; k < len(envelopes); k++ {
		for i, slope := range envelopes[k].slopes {
			steepness := floats.Norm(slope, 2)
			if room := -envelopes[k].levels[i] - margins[k]*steepness; room < reachOfPlanes*steepness {
				limits, owners = append(limits, qp.Slab{Normal: lifted(slope, 0), Min: math.Inf(-1), Max: room}), append(owners, k)
			}
		}
	}
	z, forces := trustedStep(hessian, gradient, limits, sides, 1)
	if z == nil {
		return nil, nil
	}
	multipliers = make([]float64, len(envelopes))
	for i, force := range forces {
		multipliers[owners[i]] += force
	}
	return z[:n], multipliers
}
