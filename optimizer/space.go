package optimizer

import "math/rand/v2"

// space is the box that the algorithms search, with an axis for each variable that is not
// fixed. A point in it is in search coordinates; see axis. Once the search has begun it is
// only read.
type space struct {
	axes []axis
	// lower and upper bound the axes: lower[j] < upper[j], and both lie within ±1e100.
	lower, upper []float64
	// fixed is a user's vector in which the fixed variables have their values.
	fixed []float64
	// plain means that search coordinates are the user's values.
	plain bool
}

func newSpace(variables []Variable) *space {
	s := &space{fixed: make([]float64, len(variables)), plain: true}
	for i, v := range variables {
		low, high := v.bounds()
		if low == high {
			s.fixed[i], s.plain = low, false
			continue
		}
		a := newAxis(i, v)
		s.axes = append(s.axes, a)
		s.lower = append(s.lower, a.lower)
		s.upper = append(s.upper, a.upper)
		s.plain = s.plain && a.kind == realAxis && !a.transformed()
	}
	return s
}

// dimension is the number of axes.
func (s *space) dimension() int { return len(s.axes) }

// sample fills x with a uniformly random point.
func (s *space) sample(x []float64, rng *rand.Rand) {
	for j := range x {
		x[j] = s.lower[j] + float64(rng.Float64()*(s.upper[j]-s.lower[j]))
	}
	s.clip(x)
}

// clip projects x onto the box. A NaN goes to the lower bound.
func (s *space) clip(x []float64) {
	lower, upper := s.lower[:len(x)], s.upper[:len(x)]
	for j, v := range x {
		if v > upper[j] {
			x[j] = upper[j]
		} else if !(v >= lower[j]) {
			x[j] = lower[j]
		}
	}
}

// snap moves x to the point that would really be evaluated: into the box, and onto a whole
// number along each integer and choice axis. A method need not snap what it proposes.
func (s *space) snap(x []float64) {
	s.clip(x)
	for j := range s.axes {
		if a := &s.axes[j]; a.kind != realAxis {
			x[j] = a.coordinate(a.value(x[j]))
		}
	}
}

// decode writes the user's vector for the point x.
func (s *space) decode(vector, x []float64) {
	if s.plain {
		copy(vector, x)
		return
	}
	copy(vector, s.fixed)
	for j := range s.axes {
		a := &s.axes[j]
		vector[a.variable] = a.value(x[j])
	}
}

// encode returns the point for a user's vector, which will decode to exactly that vector.
func (s *space) encode(vector []float64) []float64 {
	x := make([]float64, len(s.axes))
	for j := range s.axes {
		a := &s.axes[j]
		x[j] = a.pin(vector[a.variable])
	}
	return x
}

// size is the number of different vectors, or +Inf if a real variable is searched.
func (s *space) size() float64 {
	size := 1.0
	for j := range s.axes {
		size *= s.axes[j].size()
	}
	return size
}

// clamp returns the nearest number to v in [low, high], and low for a NaN.
func clamp(v, low, high float64) float64 {
	if v > high {
		return high
	}
	if v >= low {
		return v
	}
	return low
}
