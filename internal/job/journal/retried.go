package journal

import atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"

// Retried holds, by id, the latest result of each failed evaluation that was run again.
type Retried map[int64]*atollv1.Evaluations

// Add takes note of an entry. They must come in the journal's order.
func (r Retried) Add(e Entry) {
	if e.Told.GetRetried() {
		r[e.Told.GetFirst()] = e.Told
	}
}

// Filter returns a function that passes each evaluation on to yield once, with its latest result.
func (r Retried) Filter(yield func(*atollv1.Evaluations) error) func(*atollv1.Evaluations) error {
	return func(e *atollv1.Evaluations) error {
		if e.GetRetried() {
			return nil
		}
		var parts []*atollv1.Evaluations
		from, count := 0, len(e.GetIslands())
		for _, f := range e.GetFailures() {
			at := int(f.GetIndex())
			latest := r[e.GetFirst()+int64(at)]
			if latest == nil {
				continue
			}
			if from < at {
				parts = append(parts, Slice(e, from, at))
			}
			parts, from = append(parts, latest), at+1
		}
		if from < count {
			parts = append(parts, Slice(e, from, count))
		}
		for _, part := range parts {
			if err := yield(part); err != nil {
				return err
			}
		}
		return nil
	}
}
