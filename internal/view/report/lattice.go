package report

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const (
	mostLattices       = 4
	mostSweepLevels    = 1000 // of a grid of one variable
	mostLatticeColumns = 64   // of each of two
)

// lattice keeps the runs of a grid of one or two variables, which a sample would show with holes.
type lattice struct {
	stage int
	axes  []latticeAxis
	cells map[[2]int]*run // by the level of each axis
}

type latticeAxis struct {
	input
	all   []float64 // the grid's levels
	shown []int     // those that there is room for, evenly spread
}

// latticesOf returns one for each grid that has few enough variables. Each keeps at most so many runs.
func latticesOf(s *atollv1.JobSpec, room int) (lattices []*lattice) {
	for i, stage := range s.GetStudy() {
		if spec.Kind(stage) != spec.GridStage || len(lattices) == mostLattices {
			continue
		}
		axes, most := axesOf(stage.GetGrid(), inputsOf(s)), min(room, mostSweepLevels)
		if len(axes) == 0 || len(axes) > 2 {
			continue
		}
		if len(axes) == 2 {
			most = min(int(math.Sqrt(float64(room))), mostLatticeColumns)
		}
		for j, a := range axes {
			n := min(len(a.all), max(most, 2))
			for k := range n {
				axes[j].shown = append(axes[j].shown, k*(len(a.all)-1)/(n-1))
			}
		}
		lattices = append(lattices, &lattice{i, axes, map[[2]int]*run{}})
	}
	return lattices
}

// axesOf lists the variables that a grid varies.
func axesOf(grid *atollv1.Grid, inputs []input) (axes []latticeAxis) {
	add := func(in input, levels int32) {
		if all := in.variable.Spread(int(levels)); len(all) > 1 {
			axes = append(axes, latticeAxis{input: in, all: all})
		}
	}
	for _, a := range grid.GetAxes() {
		if i := slices.IndexFunc(inputs, func(in input) bool { return in.variable.Name() == a.GetVariable() }); i >= 0 {
			add(inputs[i], a.GetLevels())
		}
	}
	for _, in := range inputs {
		add(in, grid.GetEach())
	}
	return axes
}

func (l *lattice) offer(p *run) {
	if p.stage != l.stage {
		return
	}
	var cell [2]int
	for i, a := range l.axes {
		var shown bool
		cell[i], shown = slices.BinarySearch(a.shown, nearestLevel(a.all, p.x[a.index]))
		if !shown {
			return
		}
	}
	if held := l.cells[cell]; held == nil || p.id < held.id {
		l.cells[cell] = p.clone()
	}
}

// runs lists those that are kept, in their order.
func (l *lattice) runs() (runs []*run) {
	for _, p := range l.cells {
		runs = append(runs, p)
	}
	slices.SortFunc(runs, byID)
	return runs
}

func (l *lattice) thinned() bool {
	return slices.ContainsFunc(l.axes, func(a latticeAxis) bool { return len(a.shown) < len(a.all) })
}

// value is the number at a place among the levels that are shown.
func (a latticeAxis) value(place int) float64 { return a.all[a.shown[place]] }
