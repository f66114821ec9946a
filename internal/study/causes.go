package study

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const (
	causesCounted = 100
	causesShown   = 5
)

// causes counts failures by cause, for the first causesCounted that occur.
type causes []*atollv1.FailureCount

func (c *causes) add(f *atollv1.Failure) {
	for _, known := range *c {
		if known.GetCause() == f.GetCause() {
			known.Count++
			return
		}
	}
	if len(*c) < causesCounted {
		*c = append(*c, &atollv1.FailureCount{Cause: f.GetCause(), Count: 1, Stderr: f.GetStderr()})
	}
}

func (c *causes) remove(f *atollv1.Failure) {
	if i := slices.IndexFunc(*c, func(known *atollv1.FailureCount) bool { return known.GetCause() == f.GetCause() }); i >= 0 {
		(*c)[i].Count--
		*c = slices.DeleteFunc(*c, func(known *atollv1.FailureCount) bool { return known.GetCount() == 0 })
	}
}

func (c causes) commonest() []*atollv1.FailureCount {
	sorted := slices.SortedStableFunc(slices.Values(c), func(a, b *atollv1.FailureCount) int {
		return cmp.Compare(b.GetCount(), a.GetCount())
	})
	sorted = sorted[:min(len(sorted), causesShown)]
	for i, count := range sorted {
		sorted[i] = proto.CloneOf(count)
	}
	return sorted
}
