package dakota

import (
	"cmp"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/problem/variable"
	"github.com/atoll-opt/atoll/internal/simulator/protocol"
)

// arrangement is how the parameters file lists the variables.
type arrangement struct {
	order []int
	// setsLast says that it is as in Dakota, where a real with values is discrete, and has no derivative.
	setsLast bool
}

// A rank sorts variables.
type rank func(*variable.Variable) int

// byKind has the reals, the integers and then the choices.
func byKind(v *variable.Variable) int {
	return slices.Index([]variable.Kind{variable.Real, variable.Integer, variable.Choice}, v.Kind())
}

// asInDakota has ranges of integers before their sets, and sets of reals after all else.
func asInDakota(v *variable.Variable) int {
	switch {
	case v.Listed() && v.Kind() == variable.Real:
		return math.MaxInt
	case v.Listed():
		return 2*byKind(v) + 1
	}
	return 2 * byKind(v)
}

func (r rank) order(variables []*variable.Variable) []int {
	order := make([]int, len(variables))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(r(variables[a]), r(variables[b])) })
	return order
}

// arrange follows Dakota where the job file does. Any other job keeps the order by kind, since
// a driver that reads by position may have been written for that.
func arrange(job protocol.Job) arrangement {
	dakotas, plain := rank(asInDakota).order(job.Variables), rank(byKind).order(job.Variables)
	names := func(order []int) string {
		var all []string
		for _, i := range order {
			all = append(all, job.Variables[i].Name())
		}
		return text.List(all)
	}
	follows := slices.IsSorted(dakotas)
	switch {
	case slices.Equal(dakotas, plain):
	case follows:
		job.Note("%s lists the reals with values last, as Dakota does: %s", parametersFile, names(dakotas))
	default:
		job.Note("%s lists %s; for a driver that reads by position, give the variables in Dakota's order: %s", parametersFile, names(plain), names(dakotas))
	}
	if follows {
		return arrangement{dakotas, true}
	}
	return arrangement{plain, false}
}
