package report

import (
	"cmp"
	"maps"
	"slices"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
)

// maxCauses bounds the memory that a simulator takes by failing in a new way
// each time. Past it the rarest are forgotten, so a count may be a little low.
const maxCauses = 500

type causes map[string]*cause

// cause is the failures with one message, and the first of them.
type cause struct {
	text           string
	count, first   int64
	stderr, worker string
}

func (c causes) add(e *evaluation.Evaluation, worker string) {
	text := e.Failure.GetCause()
	known := c[text]
	if known == nil {
		if len(c) >= maxCauses {
			for _, rare := range c.commonest()[maxCauses/2:] {
				delete(c, rare.text)
			}
		}
		known = &cause{text: text}
		c[text] = known
	}
	if known.count++; known.count == 1 || e.ID < known.first {
		known.first, known.stderr, known.worker = e.ID, e.Failure.GetStderr(), worker
	}
}

func (c causes) commonest() []*cause {
	return slices.SortedFunc(maps.Values(c), func(a, b *cause) int {
		return cmp.Or(cmp.Compare(b.count, a.count), cmp.Compare(a.first, b.first))
	})
}
