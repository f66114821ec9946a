package shade

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// basis holds the principal axes of the better members, in a box scaled to a cube. Crossover
// along them follows a valley that lies aslant.
type basis struct {
	directions [][]float64 // nil if there are none
	widths     []float64   // of the box
	covariance triangle.Matrix
	due        int // the count of proposals at which to refresh them
	step       []float64
}

func (b *basis) refresh(r *Run) {
	n := r.state.Space.Dimension()
	if n < 2 || n > mostRotated || r.proposed < b.due {
		return
	}
	b.due = r.proposed + max(len(r.members), n)
	top := r.members[:max(LeastMembers, len(r.members)/2)]
	rate := min(1, shapeRate*float64(len(top))/float64(n))
	if b.covariance == nil {
		b.covariance, b.step, rate = triangle.New(n), make([]float64, n), 1
		b.widths = floats.SubTo(make([]float64, n), r.state.Space.Upper, r.state.Space.Lower)
	}
	_, latest := triangle.Covariance(method.Points(top))
	trace := 0.0
	for i, width := range b.widths {
		floats.Div(latest.Row(i), b.widths[:i+1])
		floats.Scale(1/width, latest.Row(i))
		trace += latest.Row(i)[i]
	}
	if trace > 1e-290 {
		floats.Scale(1-rate, b.covariance)
		floats.AddScaled(b.covariance, rate/trace, latest)
		b.decompose()
	}
}

func (b *basis) decompose() {
	n := len(b.widths)
	symmetric := mat.NewSymDense(n, nil)
	for i := range n {
		for j, v := range b.covariance.Row(i) {
			symmetric.SetSym(i, j, v)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(symmetric, true) {
		return
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	b.directions = b.directions[:0]
	for j := range n {
		b.directions = append(b.directions, mat.Col(nil, j, &vectors))
	}
}

// project keeps the part of a step that lies along the chosen directions.
func (b *basis) project(step []float64, chosen func(direction int) bool) {
	floats.DivTo(b.step, step, b.widths)
	clear(step)
	for j, direction := range b.directions {
		if chosen(j) {
			floats.AddScaled(step, floats.Dot(direction, b.step), direction)
		}
	}
	floats.Mul(step, b.widths)
}
