// Package qp solves small convex quadratic programs.
package qp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// A Slab is the linear constraint Min ≤ Normal·step ≤ Max. An open side is infinite.
type Slab struct {
	Normal   []float64
	Min, Max float64
	// Multiplier is set by Solve: above 0 where Max holds the step back, and below 0 for Min.
	Multiplier float64
}

// Excess is how far the slab's own sum at step lies above Max or, if negative, below Min.
func (s *Slab) Excess(step []float64) float64 {
	at := floats.Dot(s.Normal, step)
	return at - min(max(at, s.Min), s.Max)
}

// A face is a side of a slab that the solution touches: normal·y ≤ limit, in the coordinates in
// which the quadratic is a sphere.
type face struct {
	slab         int
	scale        float64 // of the slab's normal, to give this unit one; below 0 for Min
	normal       []float64
	limit, force float64
}

// slack softens the faces, so that slabs which contradict each other give a compromise.
const slack = 1e-12

// Solve minimizes gradient·s + sᵀLLᵀs/2 within the slabs, by a dual active-set method: from the
// free minimum, it adds the most violated face and lets go of those that no longer push.
func Solve(l triangle.Matrix, gradient []float64, slabs []Slab) []float64 {
	free := slices.Clone(gradient)
	l.Solve(free)
	floats.Scale(-1, free)
	step := slices.Clone(free)
	l.SolveTransposed(step)
	var faces []face
	for range 2*len(gradient) + 4 {
		worst, excess := mostViolated(slabs, faces, step)
		if worst < 0 {
			break
		}
		faces = balance(append(faces, newFace(l, slabs, worst, excess)), free)
		copy(step, free)
		for _, f := range faces {
			floats.AddScaled(step, -f.force, f.normal)
		}
		l.SolveTransposed(step)
	}
	for i := range slabs {
		slabs[i].Multiplier = 0
	}
	for _, f := range faces {
		slabs[f.slab].Multiplier = f.force * f.scale
	}
	return step
}

// mostViolated finds the slab, of those with no face yet, that is furthest from step, and the
// signed distance. It returns -1 if step is within them all.
func mostViolated(slabs []Slab, faces []face, step []float64) (worst int, excess float64) {
	worst = -1
	for i, s := range slabs {
		beyond := s.Excess(step)
		if beyond == 0 || slices.ContainsFunc(faces, func(f face) bool { return f.slab == i }) {
			continue
		}
		beyond /= math.Sqrt(floats.Dot(s.Normal, s.Normal))
		if math.Abs(beyond) > math.Abs(excess) && !math.IsInf(beyond, 0) {
			worst, excess = i, beyond
		}
	}
	return worst, excess
}

func newFace(l triangle.Matrix, slabs []Slab, i int, excess float64) face {
	f := face{slab: i, normal: slices.Clone(slabs[i].Normal), limit: slabs[i].Max}
	if excess < 0 {
		f.limit = slabs[i].Min
	}
	l.Solve(f.normal)
	f.scale = math.Copysign(1/floats.Norm(f.normal, 2), excess)
	floats.Scale(f.scale, f.normal)
	f.limit *= f.scale
	return f
}

// balance moves the forces towards those that hold the free minimum on every face, dropping each
// face whose force reaches 0 on the way.
func balance(faces []face, free []float64) []face {
	for {
		gram, wanted := triangle.New(len(faces)), make([]float64, len(faces))
		for i, f := range faces {
			for j := range i + 1 {
				gram.Row(i)[j] = floats.Dot(f.normal, faces[j].normal)
			}
			gram.Row(i)[i] += slack
			wanted[i] = floats.Dot(f.normal, free) - f.limit
		}
		gram.Factor(len(faces))
		gram.Solve(wanted)
		gram.SolveTransposed(wanted)
		share, dropped := 1.0, -1
		for i, f := range faces {
			if reach := f.force / (f.force - wanted[i]); wanted[i] < 0 && reach < share {
				share, dropped = reach, i
			}
		}
		for i := range faces {
			faces[i].force += share * (wanted[i] - faces[i].force)
		}
		if dropped < 0 {
			return faces
		}
		faces = slices.Delete(faces, dropped, dropped+1)
	}
}
