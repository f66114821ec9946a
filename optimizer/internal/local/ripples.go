package local

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A scatter is how much the two results of a pair have lately differed, beyond what the model expects.
type scatter struct {
	pairs  float64
	square float64
}

// A pair is two candidates, of which one may be back.
type pair struct {
	model         *model
	costs, misses []float64 // the latter warped
}

// hear counts a result of a pair, which may be nil.
func (t *Trend) hear(p *pair, m *method.Member, s *scatter) {
	t.Adopt(m)
	if p == nil || !m.Finite() {
		return
	}
	miss := p.model.outputs[0].apply(m.Cost) - p.model.predict(p.model.at(p.model.in(t.chart.Unit(m.X))), 0)
	p.costs, p.misses = append(p.costs, m.Cost), append(p.misses, miss)
	if len(p.costs) != 2 {
		return
	}
	// The gap is in the cost's own units, as a warp would stretch the noise far from the centre.
	gap := p.costs[0] - p.costs[1]
	if warped := p.model.outputs[0].apply(p.costs[0]) - p.model.outputs[0].apply(p.costs[1]); warped != 0 {
		gap *= min(1, math.Abs((p.misses[0]-p.misses[1])/warped))
	}
	if gap*gap < math.Inf(1) {
		s.pairs++
		s.square += (gap*gap - s.square) / min(s.pairs, scatterPairs)
	}
}

// ripples reports whether opposite points of a settled trend differ far more than repeats do. What it has
// averaged out is then not noise, and the best point lies at the bottom of a ripple, which no wide sample can place.
func (t *Trend) ripples() bool {
	return !t.zoomed && t.settled >= zoomLength*float64(trendSize(t.dimension())) &&
		t.echoes.pairs >= leastEchoes && t.opposites.square > rippleRatio*rippleRatio*t.echoes.square
}

// reviewZoom starts afresh within the uncertainty about the centre if there are ripples. It goes back to
// the wide region if the centre then strays, as no ripple holds it.
func (t *Trend) reviewZoom() {
	switch {
	case t.wide != nil && floats.Norm(t.wide.frame.in(t.frame.centre), 2) > strayRadii*t.wide.zoom():
		*t = *t.wide
	case t.ripples():
		t.zoomed = true
		t.wide = new(*t)
		t.frame.radius *= t.zoom()
		t.sample, t.settled, t.wobble = nil, 0, 1
		t.forgetSmoothness()
		// The next fit waits, as the full steps of a model of few points would leave the ripple.
		t.fresh = -min(zoomSample*coefficients(t.dimension()), trendSize(t.dimension()))
	}
}

func (t *Trend) zoom() float64 { return min(zoomWobbles*t.wobble, mostZoom) }
