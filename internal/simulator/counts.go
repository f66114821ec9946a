package simulator

import "sync"

// counts notices that an output is made from more rows or matches in one run than in another,
// as when a solver leaves out a point that did not converge.
type counts struct {
	mu    sync.Mutex
	first map[int]count // by part
}

type count struct {
	evaluation int64
	n          int
	noted      bool
}

// compareCounts takes in a reading that succeeded. It makes one note at most for each output.
func (all *outputs) compareCounts(r *reading, evaluation int64, n *notebook) {
	c := &all.counts
	c.mu.Lock()
	defer c.mu.Unlock()
	for i, o := range all.parts {
		if !o.Uncounted() {
			continue
		}
		found, noun := o.Counted(r.Parts[i])
		switch first, seen := c.first[i]; {
		case !seen:
			c.first[i] = count{evaluation: evaluation, n: found}
		case found != first.n && !first.noted:
			c.first[i] = count{noted: true}
			n.note("output %q: the number of %s differs between runs, %d in evaluation %d and %d in evaluation %d, so the best run may owe its value to some that are absent; "+
				"if every run should give the same number, add count: %d", o.Name, noun, first.n, first.evaluation, found, evaluation, max(found, first.n))
		}
	}
}
