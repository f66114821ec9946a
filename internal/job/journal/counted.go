package journal

import (
	"cmp"
	"math"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// A Cutoff is where a job's search stopped ahead of results that had come early. The journal keeps
// those, but they do not count. The zero Cutoff leaves nothing out.
type Cutoff struct{ last, next int64 }

// CutoffOf returns that of a job with this status.
func CutoffOf(status *atollv1.Job) Cutoff {
	for _, stage := range status.GetStages() {
		if stage.GetNext() > stage.GetLast()+1 {
			return Cutoff{stage.GetLast(), stage.GetNext()}
		}
	}
	return Cutoff{last: status.GetLastCounted()}
}

// Filter returns a function that passes on to yield the evaluations that count.
func (c Cutoff) Filter(yield func(*atollv1.Evaluations) error) func(*atollv1.Evaluations) error {
	return func(e *atollv1.Evaluations) error {
		switch first := e.GetFirst(); {
		case c == Cutoff{} || first >= cmp.Or(c.next, math.MaxInt64):
			return yield(e)
		case first > c.last:
			return nil
		}
		return yield(Slice(e, 0, int(min(int64(len(e.GetIslands())), c.last-e.GetFirst()+1))))
	}
}
