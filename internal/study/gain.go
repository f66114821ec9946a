package study

import (
	"slices"
	"sort"

	"github.com/atoll-opt/atoll/internal/problem"
)

// settledAfter is more than a search can have out at once, so a result that many ids back counts for good.
const settledAfter = 200_000

// records are the results that beat all with a lower id, in the order of their ids, whatever the order
// in which they came. They tell a search that still improves from one that polishes. A point of the
// job's warm start has the id 0.
type records []record

type record struct {
	id              int64
	cost, violation float64
}

func (r record) beats(other record) bool {
	return r.violation < other.violation || r.violation == other.violation && r.cost < other.cost
}

// near reports whether r shares its first digits with a better record.
func (r record) near(better record) bool {
	if r.violation == 0 {
		return problem.Negligible(r.cost, better.cost)
	}
	return r.violation == better.violation || problem.Negligible(r.violation, better.violation)
}

// upTo returns how many have at most this id.
func (rs records) upTo(id int64) int {
	if len(rs) == 0 || rs[len(rs)-1].id <= id {
		return len(rs)
	}
	return sort.Search(len(rs), func(i int) bool { return rs[i].id > id })
}

func (rs *records) add(p *problem.Problem, id int64, values []float64) {
	if len(values) == 0 {
		return
	}
	o, all := p.Judge(values), *rs
	r, at := record{id, o.Cost, o.Violation}, all.upTo(id)
	if o.Failed || at > 0 && !r.beats(all[at-1]) {
		return
	}
	end := at
	for end < len(all) && !all[end].beats(r) {
		end++
	}
	all = slices.Replace(all, at, end, r)
	for len(all) > 1 && all[1].id < id-settledAfter && !all[0].near(all[1]) {
		all = all[1:]
	}
	*rs = all
}

// lastGain returns the first evaluation that had the first digits of the best up to an id.
func (rs records) lastGain(id int64) int64 {
	rs = rs[:rs.upTo(id)]
	if len(rs) == 0 {
		return id
	}
	best := rs[len(rs)-1]
	return rs[sort.Search(len(rs)-1, func(i int) bool { return rs[i].near(best) })].id
}
