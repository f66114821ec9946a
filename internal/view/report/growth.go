package report

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/problem/front"
)

const (
	periodsPerDoubling = 12
	// The hypervolume's reference lies so far from the best of each goal, in units of the front's range.
	referenceShare = 1.1
)

// measuredPoints is how many points of a front are measured, by the number of goals. Each goal multiplies the time.
var measuredPoints = [problem.MostGoals + 1]int{2: 400, 3: 400, 4: 200, 5: 100, 6: 60}

// fronts keeps the costs of the front of each period of a job, from which that at the end of any period
// follows, in whatever order the evaluations came. A period adds 6% to the evaluations before it.
type fronts []front.Front[struct{}]

func periodOf(id int64) int {
	return int(math.Ceil(periodsPerDoubling * math.Log2(float64(max(id, 1)))))
}

func (f *fronts) add(m mark) {
	for len(*f) <= periodOf(m.id) {
		*f = append(*f, front.Front[struct{}]{})
	}
	(*f)[periodOf(m.id)].Add(m.Costs, struct{}{})
}

type costsKey [problem.MostGoals]float64

func keyOf(costs []float64) (key costsKey) {
	copy(key[:], costs)
	return key
}

// growth is the whole front, and its hypervolume at the end of each period that added to it.
type growth struct {
	members map[costsKey]bool
	volumes []volume
}

type volume struct {
	evaluations int64
	share       float64 // of the box between the best of each goal and the reference
}

func (g growth) holds(p *run) bool {
	return p.Costs != nil && p.Feasible() && !p.outside && g.members[keyOf(p.Costs)]
}

// grow takes the warm start's part of the front from the status's, as it is among no evaluations.
func (f fronts) grow(known []*run, last int64) (g growth) {
	periods := make([][]front.Point[struct{}], 1+len(f))
	for _, p := range known {
		if p.id == 0 {
			periods[0] = append(periods[0], front.Point[struct{}]{Costs: p.Costs})
		}
	}
	for i := range f {
		periods[1+i] = f[i].Points()
	}
	var whole front.Front[struct{}]
	for i, period := range periods {
		periods[i] = slices.DeleteFunc(period, func(p front.Point[struct{}]) bool { return !whole.Add(p.Costs, p.Item) })
	}
	if whole.Len() == 0 {
		return g
	}
	members := whole.Unsorted()
	g.members = make(map[costsKey]bool, len(members))
	for _, p := range members {
		g.members[keyOf(p.Costs)] = true
	}
	var measured []front.Point[struct{}]
	scale, share := front.ScaleOf(members), 0.0
	for i, period := range periods {
		if len(period) > 0 {
			measured = thinUnion(measured, period)
			share = max(share, hypervolume(measured, scale)) // thinning may lose what the front has kept
			end := math.Floor(math.Exp2(float64(i-1) / periodsPerDoubling))
			g.volumes = append(g.volumes, volume{min(int64(end), last), share})
		}
	}
	return g
}

func thinUnion(a, b []front.Point[struct{}]) []front.Point[struct{}] {
	var union front.Front[struct{}]
	for _, p := range slices.Concat(a, b) {
		union.Add(p.Costs, p.Item)
	}
	return front.Thin(union.Points(), measuredPoints[len(b[0].Costs)])
}

func hypervolume(points []front.Point[struct{}], scale front.Scale) float64 {
	shares := make([][]float64, len(points))
	for i, p := range points {
		for j, cost := range p.Costs {
			share := max(0, scale.Share(j, cost))
			if scale.Low[j] == scale.High[j] && cost > scale.High[j] {
				share = referenceShare // a goal in which the front does not vary is met or missed
			}
			shares[i] = append(shares[i], share/referenceShare)
		}
	}
	return front.Hypervolume(shares, slices.Repeat([]float64{1}, len(scale.Low)))
}
