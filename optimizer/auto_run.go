package optimizer

import (
	"math"
	"slices"
	"sort"
)

var (
	pPlus  = float64(1)
	pArch  = float64(1.4)
	pShape = float64(1)
	pEpsQ  = float64(0.3)
	pEpsT  = float64(0.5)
	pGive  = float64(1e-3)
	pJoin  = float64(0)
)

type autoSeat struct {
	*member
	gone bool
}

type autoRun struct {
	*auto
	plan                  autoPlan
	members               []*autoSeat // best first
	archive               []*member
	design                [][]float64
	memory                autoMemory
	basis                 autoBasis
	guide                 autoGuide
	tolerance             float64
	proposed, generations int64
	sinceGeneration       int
	idle                  int
	turn                  int
	done                  bool
}

func newAutoRun(a *auto, plan autoPlan) *autoRun {
	r := &autoRun{auto: a, plan: plan, memory: newAutoMemory(), tolerance: math.Inf(1)}
	r.guide = newAutoGuide(r)
	if len(a.limits) == 0 {
		r.tolerance = 0
	}
	r.design = r.hypercube(plan.first)
	return r
}

func (r *autoRun) hypercube(n int) [][]float64 {
	points := make([][]float64, n)
	for i := range points {
		points[i] = make([]float64, r.space.dimension())
	}
	for j, lower := range r.space.lower {
		for i, cell := range r.rng.Perm(n) {
			points[i][j] = lower + (r.space.upper[j]-lower)*(float64(cell)+r.rng.Float64())/float64(n)
		}
	}
	return points
}

func (r *autoRun) progress() float64 { return min(1, float64(r.proposed)/float64(r.plan.length)) }

func (r *autoRun) size() int {
	return int(math.Round(float64(r.plan.last) + float64(r.plan.first-r.plan.last)*math.Pow(1-r.progress(), pShape)))
}

func (r *autoRun) propose(x []float64) autoTicket {
	r.proposed++
	if n := len(r.design); n > 0 {
		copy(x, r.design[n-1])
		r.design = r.design[:n-1]
		r.space.clip(x)
		return r.adopt
	}
	if len(r.members) < 4 {
		r.space.sample(x, r.rng)
		return r.adopt
	}
	if ticket := r.guide.propose(x); ticket != nil {
		return ticket
	}
	r.turn++
	seat := r.members[r.turn%len(r.members)]
	parent := seat.member
	setting := r.screenedTrial(x, parent)
	check := r.guide.check(x, parent)
	return func(m *member) {
		r.guide.record(m)
		if check != nil {
			check(m)
		}
		if r.ahead(m, parent) {
			r.memory.reward(setting, autoGain(parent, m))
		}
		r.memory.tried(setting, r.ahead(m, parent))
		r.contest(seat, m)
		r.count()
	}
}

func autoGain(parent, child *member) float64 {
	gain := parent.value - child.value
	if parent.violation > child.violation {
		gain = parent.violation - child.violation
	}
	return clamp(gain, 1e-300, 1e300)
}

// ahead is outcome.better, but for violations within the tolerance, which count as none.
func (r *autoRun) ahead(a, b *member) bool {
	if a.violation <= r.tolerance && b.violation <= r.tolerance && a.value != b.value {
		return a.value < b.value
	}
	return a.better(&b.outcome)
}

func (r *autoRun) contest(seat *autoSeat, m *member) {
	if seat.gone {
		return
	}
	if r.ahead(seat.member, m) {
		if r.rng.Float64() < pPlus && r.ahead(m, r.members[len(r.members)-1].member) {
			r.admit(m)
		}
		return
	}
	if r.ahead(m, seat.member) {
		r.idle = 0
	}
	if r.rng.Float64() < pPlus && r.ahead(m, seat.member) {
		r.admit(m)
		return
	}
	i := slices.Index(r.members, seat)
	r.retire(seat.member)
	r.members = slices.Delete(r.members, i, i+1)
	seat.member = m
	r.insert(seat)
}

func (r *autoRun) insert(seat *autoSeat) {
	i := sort.Search(len(r.members), func(i int) bool { return !r.ahead(r.members[i].member, seat.member) })
	r.members = slices.Insert(r.members, i, seat)
}

func (r *autoRun) adopt(m *member) {
	r.guide.record(m)
	r.admit(m)
}

func (r *autoRun) admit(m *member) {
	r.insert(&autoSeat{member: m})
	for size := r.size(); len(r.members) > size; {
		r.dropWorst()
	}
}

func (r *autoRun) dropWorst() {
	last := len(r.members) - 1
	r.members[last].gone = true
	r.retire(r.members[last].member)
	r.members = r.members[:last]
}

func (r *autoRun) retire(m *member) {
	r.archive = append(r.archive, m)
	for len(r.archive) > int(pArch*float64(len(r.members))) {
		i, last := r.rng.IntN(len(r.archive)), len(r.archive)-1
		r.archive[i] = r.archive[last]
		r.archive = r.archive[:last]
	}
}

func (r *autoRun) count() {
	r.idle++
	if r.sinceGeneration++; r.sinceGeneration < len(r.members) {
		return
	}
	r.sinceGeneration = 0
	r.generations++
	r.memory.update()
	for size := r.size(); len(r.members) > size; {
		r.dropWorst()
	}
	r.tighten()
	r.done = r.converged()
}

func (r *autoRun) tighten() {
	if r.tolerance == 0 {
		return
	}
	violations := make([]float64, len(r.members))
	for i, s := range r.members {
		violations[i] = s.violation
	}
	slices.Sort(violations)
	r.tolerance = min(r.tolerance, violations[int(pEpsQ*float64(len(violations)))])
	if r.progress() > pEpsT {
		r.tolerance = 0
	}
	slices.SortStableFunc(r.members, func(a, b *autoSeat) int {
		if r.ahead(a.member, b.member) {
			return -1
		}
		if r.ahead(b.member, a.member) {
			return 1
		}
		return 0
	})
}

func (r *autoRun) finished() bool { return r.done }

func (r *autoRun) converged() bool {
	lead, tail := r.members[0], r.members[len(r.members)*3/4]
	if r.idle > 30*len(r.members)+20*r.space.dimension() {
		return true
	}
	if lead.violation != tail.violation {
		return false
	}
	spread := tail.value - lead.value
	if spread == 0 {
		return r.idle > 5*len(r.members)
	}
	return spread <= 1e-14*math.Abs(lead.value) || lead.violation == r.best.violation && spread < pGive*(lead.value-r.best.value)
}
