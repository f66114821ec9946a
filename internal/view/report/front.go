package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/problem/front"
	"github.com/atoll-opt/atoll/internal/view/describe"
)

const (
	frontRows, frontColumns = 9, 24
	// A plot of the front takes in the points within so much of its range from it.
	frontMargin = 0.25
)

// frontView is the answer of a job with several goals.
type frontView struct {
	Summary string
	Pairs   group
	Table   *tableView
	Along   panels
}

func withCosts(points []*run) []front.Point[*run] {
	all := make([]front.Point[*run], len(points))
	for i, p := range points {
		all[i] = front.Point[*run]{Costs: p.Costs, Item: p}
	}
	return all
}

// thinned returns at most n points of a front, with its ends.
func thinned(points []*run, n int) (kept []*run) {
	for _, p := range front.Thin(withCosts(points), n) {
		kept = append(kept, p.Item)
	}
	return kept
}

// frontView is nil until a point is feasible.
func (s *scene) frontView(mostPanels int) *frontView {
	if len(s.front) == 0 || s.best == nil {
		return nil
	}
	view := &frontView{Table: s.frontTable(), Summary: "One point is the best in every goal, so there is no trade-off so far."}
	if size := s.Status.GetFrontSize(); size > 1 {
		view.Summary = fmt.Sprintf("Each of these %s can gain in one goal only by losing in another. They span %s.",
			describe.Counted(size, "point"), describe.InWords(describe.FrontRanges(s.Status, s.Sketch.spec)))
	}
	classes := s.nearFront(mostPanels)
	view.Pairs = group{pairs(s.goals, classes, s.best), s.legend(classes), "Points far from the front are left out."}
	if len(classes) > 0 {
		members := classes[len(classes)-1]
		if drawn := int64(len(members.points)); drawn < s.Status.GetFrontSize() {
			view.Pairs.Note += fmt.Sprintf(" The front is thinned to %s.", describe.Counted(drawn, "point"))
		}
		view.Along = s.alongFront(members, mostPanels/2)
	}
	return view
}

// nearFront returns the classes of the points that lie near the front, as many as the pairs of goals have room for.
func (s *scene) nearFront(mostPanels int) []class {
	scale, classes := front.ScaleOf(withCosts(s.front)), s.classes()
	most := max(len(s.front), mostPanels*sampleSize/(3*len(s.goals)*len(s.goals)))
	for i, c := range classes {
		near := slices.DeleteFunc(c.points, func(p *run) bool {
			return p.Failed || p.outside || !s.growth.holds(p) && slices.ContainsFunc(s.goals, func(goal output) bool {
				return math.Abs(scale.Share(goal.Place, p.Costs[goal.Place])-0.5) > 0.5+frontMargin
			})
		})
		classes[i].points = near[:min(len(near), most)]
	}
	return slices.DeleteFunc(classes, func(c class) bool { return len(c.points) == 0 })
}

// pairs draws each goal against each earlier one.
func pairs(goals []output, classes []class, best *run) (figures []figure) {
	var points []*run
	for _, c := range classes {
		points = append(points, c.points...)
	}
	width, height := sizeFor(len(goals) * (len(goals) - 1) / 2)
	for i, x := range goals {
		for _, y := range goals[i+1:] {
			x, y := x.overAll(points), y.overAll(points)
			plot := cloud{x: x, y: y, xLabel: x.label(), yLabel: y.label(), classes: classes, best: best}
			figures = append(figures, plot.figure("", y.name(32)+" against "+x.name(32), width, height*6/5))
		}
	}
	return figures
}

// frontTable lists the ends, the balanced point, and a few that lie between them.
func (s *scene) frontTable() *tableView {
	points := thinned(s.front, frontRows)
	isBest := func(p *run) bool { return slices.Equal(p.Costs, s.best.Costs) }
	if !slices.ContainsFunc(points, isBest) {
		points = append(points, s.best)
	}
	slices.SortFunc(points, byRank)
	outputs := s.judged(frontColumns / 2)
	table := s.tableOf(points, outputs, s.telling(frontColumns-len(outputs)))
	table.Note = "`atoll export " + s.Status.GetId() + " --front` lists the whole front."
	ends := front.Ends(withCosts(s.front))
	for i, p := range points {
		var roles []string
		if isBest(p) {
			roles = []string{"balanced"}
		}
		for j, end := range ends {
			if p == s.front[end] {
				roles = append(roles, describe.GoalAim(s.goals[j].Output))
			}
		}
		table.Rows[i].Result, table.Rows[i].Balanced = strings.Join(roles, ", "), isBest(p)
	}
	return table
}

// frontsCompared lays over the first front on a page those of the jobs with the same goals.
func frontsCompared(scenes []*scene) (g group) {
	var goals []output
	var classes []class
	for i, s := range scenes {
		if len(s.front) > 0 && (goals == nil || slices.Equal(goals, s.goals)) {
			goals, classes = s.goals, append(classes, class{key{palette[i], s.Status.GetId()}, s.front})
			g.Legend = append(g.Legend, classes[len(classes)-1].key)
		}
	}
	g.Figures = pairs(goals, classes, nil)
	return g
}
