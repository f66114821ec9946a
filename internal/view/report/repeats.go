package report

import (
	"cmp"
	"hash/maphash"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/problem"
)

const (
	leastRepeats = 4 // as many as the search makes to measure its answer on the way
	mostStreaks  = 20_000
)

// repeats finds where a noisy search measured its answer: the streaks of evaluations at one point.
type repeats struct {
	streaks []streak
}

type streak struct {
	first, last int64
	point       uint64    // a hash of the vector
	count       float64   // of those that succeeded
	means       []float64 // of the goal and the constraints
	squares     float64   // the sum of the goal's squared distances from its mean
}

var pointSeed = maphash.MakeSeed()

func (r *repeats) add(e *evaluation.Evaluation, p *problem.Problem) {
	one := streak{first: e.ID, last: e.ID, means: make([]float64, 1+len(p.Limits()))}
	for _, x := range e.X {
		one.point = maphash.Comparable(pointSeed, [2]uint64{one.point, math.Float64bits(x)})
	}
	if !e.Failed {
		one.count = 1
		copy(one.means, e.Values)
	}
	if r.streaks = append(r.streaks, one); len(r.streaks) > mostStreaks {
		r.join()
		// Evaluations arrive nearly in order, so the older streaks will grow no more.
		old := max(0, len(r.streaks)-mostStreaks/2)
		long := slices.DeleteFunc(r.streaks[:old], func(s streak) bool { return s.count < leastRepeats })
		r.streaks = slices.Concat(long[max(0, len(long)-historySpans):], r.streaks[old:])
	}
}

func (r *repeats) join() {
	slices.SortFunc(r.streaks, func(a, b streak) int { return cmp.Compare(a.first, b.first) })
	joined := r.streaks[:0]
	for _, s := range r.streaks {
		if n := len(joined); n > 0 && joined[n-1].point == s.point && joined[n-1].last+1 == s.first {
			joined[n-1].extend(s)
		} else {
			joined = append(joined, s)
		}
	}
	r.streaks = joined
}

func (s *streak) extend(next streak) {
	share, step := next.count/max(1, s.count+next.count), next.means[0]-s.means[0]
	s.squares += next.squares + step*step*s.count*share
	floats.Scale(1-share, s.means)
	floats.AddScaled(s.means, share, next.means)
	s.last, s.count = next.last, s.count+next.count
}

// measurements returns the means that a noisy job has measured, of which the last is its answer.
func (j Job) measurements() (all []mark) {
	sk, best := j.Sketch, j.Status.GetBest()
	if best.GetRepeats() < 2 {
		return nil
	}
	p := sk.reader.Problem
	sk.repeats.join()
	for _, s := range sk.repeats.streaks {
		if s.count >= leastRepeats && s.last < best.GetEvaluation() {
			mean := problem.Outcome{Cost: p.Cost(s.means[0]), Violation: p.Violation(s.means[1:])}
			all = append(all, mark{s.first, mean, math.Sqrt(s.squares / (s.count - 1) / s.count)})
		}
	}
	return append(all[max(0, len(all)-historySpans):], sk.markOf(best))
}
