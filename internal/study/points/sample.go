package points

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const (
	// haltonAxes is how many variables follow a Halton sequence. Its later axes, with their large primes,
	// are no more even than random ones, and cost more.
	haltonAxes = 100
	// Where rules or repeats leave too few points, ever more are drawn, up to these limits.
	mostDrawsPerPoint = 1024
	mostDrawnNumbers  = 1 << 22
	// A point that had to be moved onto the edge of the rules then goes through so many sweeps of a
	// random walk, in which a step is shortened up to so many times.
	sweeps, shortenings = 8, 12
)

type sampler struct {
	space    *spec.Space
	searched []int // the places of the variables that vary
	random   *rand.Rand
}

// sample returns n points that fill the space. They are a Latin hypercube if all of its points meet the
// rules and differ, and else the first that do of a longer sequence. Where the rules leave so little room
// that hardly any does, as an equation does, points are moved until they meet them.
func sample(s *atollv1.JobSpec, space *spec.Space, n, position int) (Design, error) {
	sp := sampler{space: space, random: rand.New(rand.NewPCG(s.GetSeed(), uint64(position)))}
	for i, v := range space.Variables {
		if v.Searched() {
			sp.searched = append(sp.searched, i)
		}
	}
	hypercube := sp.latin(sp.sequence(n))
	points, broken := sp.admitted(hypercube, n)
	most := min(mostDrawsPerPoint*n, max(2*n, mostDrawnNumbers/len(space.Variables)))
	for draws := n; points.count < n && draws < most; {
		draws = min(4*draws, most)
		points, broken = sp.admitted(sp.sequence(draws), n)
	}
	if broken {
		if err := sp.addMoved(s, hypercube, points, n); err != nil {
			return Design{}, err
		}
	}
	d := Design{X: points.x}
	if points.count < n {
		d.Notes = []string{fmt.Sprintf("it runs %d points and not %d, as no others were found that the variables and rules allow", points.count, n)}
	}
	return d, nil
}

// sequence returns n points in the unit cube, of which any first few are evenly spread. It has a
// column for each searched variable, and a spare one if there is none.
func (s *sampler) sequence(n int) *mat.Dense {
	axes := max(1, len(s.searched))
	shares, even := mat.NewDense(n, axes, nil), min(axes, haltonAxes)
	halton := samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(even, nil), Src: s.random}
	halton.Sample(shares.Slice(0, n, 0, even).(*mat.Dense))
	for i := range n {
		for j := even; j < axes; j++ {
			shares.Set(i, j, s.random.Float64())
		}
	}
	return shares
}

// latin moves points, keeping their order on each axis, so that each of n equal parts of an axis has one.
func (s *sampler) latin(shares *mat.Dense) *mat.Dense {
	n, axes := shares.Dims()
	order, column := make([]int, n), make([]float64, n)
	for j := range axes {
		for i := range order {
			order[i], column[i] = i, shares.At(i, j)
		}
		slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(column[a], column[b]), a-b) })
		for rank, i := range order {
			shares.Set(i, j, (float64(rank)+s.random.Float64())/float64(n))
		}
	}
	return shares
}

// vector writes the point at these shares into x, and reports whether it meets the rules.
func (s *sampler) vector(x, shares []float64) bool {
	for i, v := range s.space.Variables {
		if !v.Searched() {
			x[i] = v.AtShare(0)
		}
	}
	for j, place := range s.searched {
		x[place] = s.space.Variables[place].AtShare(shares[j])
	}
	return s.space.Complete(x)
}

// admitted returns the first n distinct points that meet the rules, and whether any that it passed did not.
func (s *sampler) admitted(shares *mat.Dense, n int) (points *distinct, broken bool) {
	points, x := newDistinct(), make([]float64, len(s.space.Variables))
	for i := 0; i < shares.RawMatrix().Rows && points.count < n; i++ {
		if s.vector(x, shares.RawRowView(i)) {
			points.add(x)
		} else {
			broken = true
		}
	}
	return points, broken
}

// addMoved fills points up to n with those of a hypercube, moved as the search would move them.
func (s *sampler) addMoved(job *atollv1.JobSpec, hypercube *mat.Dense, points *distinct, n int) error {
	config, x := spec.Config(job), make([]float64, len(s.space.Variables))
	config.WarmStart = nil // which Nearest would check each time
	for i := 0; i < n && points.count < n; i++ {
		s.vector(x, hypercube.RawRowView(i))
		moved, err := config.Nearest(x)
		if err != nil {
			return err
		}
		s.wander(moved)
		points.add(moved)
	}
	return nil
}

// wander takes x from the edge of what the rules allow to the inside, if there is one. It redraws one
// variable at a time, nearer and nearer until the rules hold, as slice sampling does (Neal, 2003).
func (s *sampler) wander(x []float64) {
	trial := make([]float64, len(x))
	for range sweeps {
		for _, place := range s.searched {
			v := s.space.Variables[place]
			low, high := 0.0, 1.0
			for range shortenings {
				share := low + (high-low)*s.random.Float64()
				value := v.AtShare(share)
				copy(trial, x)
				trial[place] = value
				if s.space.Complete(trial) {
					copy(x, trial)
					break
				}
				if value < x[place] {
					low = share
				} else {
					high = share
				}
			}
		}
	}
}
