package local

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A bundle carries a descent along the kinks of a constraint, such as the largest of many stresses,
// where a smooth model is wrong at every radius. It models each output as the highest of the tangent
// planes that it has measured, and measures another wherever a step falls short. It moves only reals.
type bundle struct {
	region
	descent *Descent
	centre  *point
	done    bool

	bounds             []bound
	penalties, margins []float64 // by bound

	tangents   []*tangent
	measured   int
	leastProbe float64

	unsent [][]float64  // the places that gather has yet to propose
	hear   func(*point) // takes their results
	out    int

	first, last *point // the centre at the start, and when it last took stock
}

// kinked reports whether the model's errors do not shrink with distance, and are mostly those of the
// constraints that hold its step back. A cost with such errors is likelier to be rippled, or steep.
func (d *Descent) kinked() bool {
	m := d.model
	if m == nil || m.squares != nil || m.rough < kinkedRough {
		return false
	}
	size := 0.0
	for k, multiplier := range d.next.multipliers {
		size += math.Abs(multiplier) * m.outputs[k+1].size
	}
	return size > kinkedRatio*m.outputs[0].size
}

// newBundle starts from a descent's centre. It returns nil if there are too few reals for a way along a kink.
func newBundle(d *Descent) *bundle {
	reals := slices.DeleteFunc(slices.Clone(d.chart.Axes), func(j int) bool { return d.state.Space.Axes[j].Kind != method.Real })
	if len(reals) < 2 || method.Off("bundle") {
		return nil
	}
	b := &bundle{region: newRegion(d.state, d.centre.X, reals, bundleRadius), descent: d, bounds: boundsOf(d.state.Problem)}
	b.penalties, b.margins = make([]float64, len(b.bounds)), slices.Repeat([]float64{leastMargin}, len(b.bounds))
	b.centre = b.remember(d.centre.Member)
	for _, p := range d.sample {
		if p != d.centre {
			b.remember(p.Member)
		}
	}
	b.first, b.last = b.centre, b.centre
	b.gather(echoesOf(b.centre.u, b.state), func(heard []*point) {
		b.leastProbe = d.leastProbe(b.centre, heard)
		b.resize(bundleRadius)
		b.measure(b.centre)
	})
	return b
}

// demand is the most candidates that it can have out for now.
func (b *bundle) demand() int { return max(1, b.out+len(b.unsent)) }

// propose returns nil while it waits for results, and once it is done.
func (b *bundle) propose(x []float64) method.Ticket {
	if len(b.unsent) > 0 && !b.done {
		copy(x, b.point(b.unsent[0]))
		b.unsent = b.unsent[1:]
		return b.send(b.hear)
	}
	for b.out == 0 && !b.done {
		if ticket := b.proposeStep(x); ticket != nil {
			return ticket
		}
		b.resize(shrinkage * b.frame.radius)
	}
	return nil
}

func (b *bundle) send(hear func(*point)) method.Ticket {
	b.out++
	return func(m *method.Member) {
		b.out--
		hear(newPoint(b.state, &b.chart, m))
	}
}

// gather has some places in the cube evaluated before the next step, and passes on all their results at once.
func (b *bundle) gather(places [][]float64, then func([]*point)) {
	var results []*point
	b.unsent, b.hear = places, func(p *point) {
		if results = append(results, p); len(results) == len(places) {
			then(results)
		}
	}
}

// measure adds the tangent at a point.
func (b *bundle) measure(at *point) {
	b.gather(probesAround(at.u, max(probeShare*b.frame.radius, b.leastProbe)), func(probes []*point) {
		b.state.CountGeneration()
		b.tangents = append(b.tangents, newTangent(at, probes))
		b.tangents = b.tangents[max(0, len(b.tangents)-mostTangents(b.dimension())):]
		if b.measured++; b.measured%bundleEpoch(b.dimension()) == 0 {
			b.takeStock()
		}
	})
}

// takeStock ends a bundle that gains little, or too little to catch up with the best point.
func (b *bundle) takeStock() {
	if b.centre == b.first && b.measured == bundleEpoch(b.dimension()) { // it may still be finding the pieces
		return
	}
	now, best := b.meritOf(b.centre), b.state.Best
	gain := b.meritOf(b.last) - now
	b.done = !(gain > slowGain*(b.meritOf(b.first)-now)) || best.Feasible() && now-best.Cost > hopeless*gain
	b.last = b.centre
}

// merit is the cost plus a penalty for each excess, given those by bound.
func (b *bundle) merit(excess func(k int) float64) float64 {
	sum := excess(0)
	for k := 1; k < len(b.bounds); k++ {
		sum += b.penalties[k] * max(0, excess(k))
	}
	return sum
}

func (b *bundle) meritOf(p *point) float64 {
	return b.merit(func(k int) float64 { return b.bounds[k].excess(p) })
}

// proposeStep returns nil if the envelopes promise no gain.
func (b *bundle) proposeStep(x []float64) method.Ticket {
	b.frame.centre = b.centre.u
	b.forgetFarTangents()
	envelopes := make([]envelope, len(b.bounds))
	for k, bound := range b.bounds {
		envelopes[k] = newEnvelope(bound, b.tangents, b.centre, b.frame.radius)
	}
	b.sample.place(&b.frame)
	b.sample.keepNearest(b.centre, memory(b.dimension()))
	z, multipliers := lowest(envelopes, b.margins, append(b.boxAndRules(&b.frame), fences(b.sample.split(len(b.sample)))...))
	if z == nil {
		return nil
	}
	for k, e := range envelopes {
		b.penalties[k] = max(keptPenalty*b.penalties[k], penaltyFactor*max(multipliers[k], leastForce*envelopes[0].steepness/e.steepness))
	}
	target := b.point(b.offKinks(z))
	z = b.frame.in(b.chart.Unit(target))
	length, promised := floats.Norm(z, 2), b.meritOf(b.centre)-b.merit(func(k int) float64 { return envelopes[k].at(z) })
	if !(promised > 0) {
		return nil
	}
	copy(x, target)
	return b.send(func(p *point) {
		b.descent.take(p.Member)
		if b.sample = append(b.sample, p); p.values == nil {
			b.resize(bundleShrinkage * min(1, 2*length) * b.frame.radius)
			return
		}
		// Planes lie below a convex output, so steps that aimed at them would never be feasible.
		for k, e := range envelopes {
			b.margins[k] = leastMargin + method.Clamp((b.bounds[k].excess(p)-e.at(z))/(length*e.steepness), 0, mostMargin)
		}
		b.judge(p, (b.meritOf(b.centre)-b.meritOf(p))/promised, length*b.frame.radius)
	})
}

// forgetFarTangents keeps at least the latest. One that mixed two pieces' slopes, or that of a piece which
// is not convex, would otherwise hold the steps back for ever.
func (b *bundle) forgetFarTangents() {
	latest := b.tangents[len(b.tangents)-1]
	b.tangents = slices.DeleteFunc(b.tangents, func(t *tangent) bool {
		return t != latest && floats.Distance(t.u, b.centre.u, 2) > farTangent*b.frame.radius
	})
}

// offKinks returns a place in the cube a little off a step, but on the same sides of the box. The step
// aims at where pieces meet, and differences that were taken there would mix their slopes.
func (b *bundle) offKinks(z []float64) []float64 {
	u, spread := b.frame.out(z), offKinkShare*floats.Norm(z, 2)*b.frame.radius/math.Sqrt(float64(len(z)))
	for i, at := range u {
		if min(at, 1-at) > 1e-9 {
			u[i] += spread * b.state.Rand.NormFloat64()
		}
	}
	return u
}

// judge follows a step of some length, which gained a ratio of what was promised.
func (b *bundle) judge(p *point, ratio, length float64) {
	if ratio > takenRatio {
		b.centre = p
	}
	if ratio > keptRatio {
		b.resize(method.Clamp(b.frame.radius, bundleGrowth*length, bundleSlack*length))
		return
	}
	if !(ratio > 0) {
		b.resize(bundleShrinkage * min(b.frame.radius, 2*length))
	}
	b.measure(p)
}

// resize ends the bundle once its steps would be hardly longer than its probes.
func (b *bundle) resize(radius float64) {
	b.frame.radius = min(radius, mostRadius)
	b.done = b.done || !(radius > max(leastBundleRadius, 2*b.leastProbe))
}
