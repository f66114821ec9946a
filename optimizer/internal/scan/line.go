package scan

import (
	"cmp"
	"math"
	"slices"
)

type sample struct{ x, y float64 }

// A line searches a function of one variable for its global minimum. It fits parabolas where they
// promise a gain, and otherwise halves the interval that could hide a lower value with the least
// curvature, after Baudiš and Pošík's Brent-STEP.
type line struct {
	lower, upper float64
	snap         func(float64) float64
	samples      []sample // by x
	best         sample
	worst        float64
}

// newLine starts a search of [lower, upper] from the value y at x. snap moves a point to the nearest
// one that can be evaluated.
func newLine(lower, upper float64, snap func(float64) float64, x, y float64) *line {
	first := sample{x, y}
	return &line{lower: snap(lower), upper: snap(upper), snap: snap, samples: []sample{first}, best: first, worst: y}
}

// Best returns the lowest point so far.
func (s *line) Best() (x, y float64) { return s.best.x, s.best.y }

// Len is the number of points so far.
func (s *line) Len() int { return len(s.samples) }

// Add records the value at x. One that is not finite counts as the worst so far.
func (s *line) Add(x, y float64) {
	if math.IsInf(y, 0) {
		y = math.Nextafter(s.worst, math.Inf(1))
	}
	i, found := slices.BinarySearchFunc(s.samples, x, func(p sample, x float64) int { return cmp.Compare(p.x, x) })
	if !found {
		s.samples = slices.Insert(s.samples, i, sample{x, y})
	}
	if y < s.best.y {
		s.best = sample{x, y}
	}
	s.worst = max(s.worst, y)
}

// Next returns the point to evaluate, or false if there is none left.
func (s *line) Next() (float64, bool) {
	switch {
	case s.samples[0].x > s.lower:
		return s.lower, true
	case s.samples[len(s.samples)-1].x < s.upper:
		return s.upper, true
	}
	gain := notableGain * (s.worst - s.best.y)
	if len(s.samples)%polishingTurn == 0 {
		gain *= polishingGain
	}
	if x, ok := s.vertex(s.best.y - gain); ok && len(s.samples)%halvingTurn != halvingTurn-1 {
		return x, true
	}
	return s.easiest()
}

// vertex returns the lowest vertex, if it is below bar, of the parabolas through each three
// neighbours that bracket a minimum.
func (s *line) vertex(bar float64) (x float64, ok bool) {
	for i := 2; i < len(s.samples); i++ {
		a, b, c := s.samples[i-2], s.samples[i-1], s.samples[i]
		if b.y > a.y || b.y > c.y {
			continue
		}
		left, right := (b.y-a.y)/(b.x-a.x), (c.y-b.y)/(c.x-b.x)
		curvature := (right - left) / (c.x - a.x)
		step := -(left + curvature*(b.x-a.x)) / (2 * curvature)
		y := b.y - curvature*step*step
		// In a lopsided bracket the far end spoils the fit, so that end is brought in first.
		if l, r := b.x-a.x, c.x-b.x; l > lopsided*r {
			step = -math.Sqrt(l*r) / 3
		} else if r > lopsided*l {
			step = math.Sqrt(l*r) / 3
		}
		if at := s.snap(b.x + step); y < bar && a.x < at && at < c.x && at != b.x {
			x, bar, ok = at, y, true
		}
	}
	return x, ok
}

// easiest returns the middle of the interval in which the flattest parabola would beat the best.
func (s *line) easiest() (x float64, ok bool) {
	goal, least := s.best.y-hopedGain*(s.worst-s.best.y)-math.SmallestNonzeroFloat64, math.Inf(1)
	for i := 1; i < len(s.samples); i++ {
		a, b := s.samples[i-1], s.samples[i]
		difficulty := (math.Sqrt(a.y-goal) + math.Sqrt(b.y-goal)) / (b.x - a.x)
		if difficulty >= least {
			continue
		}
		if middle := s.snap((a.x + b.x) / 2); a.x < middle && middle < b.x {
			x, least, ok = middle, difficulty, true
		}
	}
	return x, ok
}
