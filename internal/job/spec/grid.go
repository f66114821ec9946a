package spec

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem/variable"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Grid is the combinations of some variables' levels.
type Grid struct {
	space *Space
	axes  []gridAxis
}

type gridAxis struct {
	place  int // of its variable
	levels []float64
}

// NewGrid refuses a grid that names a wrong variable, or that is too large.
func NewGrid(space *Space, grid *atollv1.Grid) (*Grid, error) {
	axes := grid.GetAxes()
	switch {
	case len(axes) > 0 && grid.GetEach() != 0, len(axes) == 0 && grid.GetEach() == 0:
		return nil, errors.New("it needs either one number of levels, or one for each of some variables, as in {width: 5, depth: 3}")
	case len(axes) == 0:
		for _, v := range space.Variables {
			if v.Searched() {
				axes = append(axes, &atollv1.GridAxis{Variable: v.Name(), Levels: grid.GetEach()})
			}
		}
	}
	g, names, size := &Grid{space: space}, convert(space.Variables, (*variable.Variable).Name), 1.0
	for _, axis := range axes {
		name, levels := text.Quote(axis.GetVariable()), int64(axis.GetLevels())
		place := slices.Index(names, axis.GetVariable())
		switch {
		case place < 0:
			return nil, unknownVariable(axis.GetVariable(), names)
		case space.Variables[place].Derived():
			return nil, fmt.Errorf("variable %s has a formula, so it has no levels of its own", name)
		case slices.ContainsFunc(g.axes, func(other gridAxis) bool { return other.place == place }):
			return nil, fmt.Errorf("it names variable %s twice", name)
		case levels < 1:
			return nil, fmt.Errorf("variable %s needs at least 1 level, got %d", name, levels)
		}
		if v := space.Variables[place]; v.Discrete() || v.Fixed() {
			levels = min(levels, max(1, v.Count()))
		}
		size *= float64(levels)
		g.axes = append(g.axes, gridAxis{place: place})
	}
	if err := checkRuns(size, len(names)); err != nil {
		return nil, fmt.Errorf("%w; use fewer levels, or a `sample`", err)
	}
	for i := range g.axes {
		g.axes[i].levels = space.Variables[g.axes[i].place].Spread(int(axes[i].GetLevels()))
	}
	return g, nil
}

func unknownVariable(name string, names []string) error {
	if nearest := text.Nearest(name, names); nearest != "" {
		return fmt.Errorf("there is no variable %s; did you mean %q?", text.Quote(name), nearest)
	}
	return fmt.Errorf("there is no variable %s; the variables are %s", text.Quote(name), text.List(names))
}

// Points yields each combination, and whether it meets the rules. It reuses the vector.
func (g *Grid) Points() iter.Seq2[[]float64, bool] {
	return func(yield func([]float64, bool) bool) {
		start := convert(g.space.Variables, func(v *variable.Variable) float64 { return v.Nearest(v.Start()) })
		x, at := make([]float64, len(start)), make([]int, len(g.axes))
		for more := true; more; more = g.turn(at) {
			copy(x, start)
			for i, axis := range g.axes {
				x[axis.place] = axis.levels[at[i]]
			}
			if !yield(x, g.space.Complete(x)) {
				return
			}
		}
	}
}

// turn moves on to the next combination, as an odometer does, and reports whether there is one.
func (g *Grid) turn(at []int) bool {
	for i, axis := range slices.Backward(g.axes) {
		at[i] = (at[i] + 1) % len(axis.levels)
		if at[i] > 0 {
			return true
		}
	}
	return false
}
