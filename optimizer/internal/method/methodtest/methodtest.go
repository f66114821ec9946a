// Package methodtest runs one part of a method by itself, for that part's tests.
package methodtest

import (
	"math/rand/v2"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A Proposer is any part. It returns nil if it has no candidate for now.
type Proposer interface {
	Propose(x []float64) method.Ticket
}

// State returns the state of a search of [-5, 5] along each axis, with one candidate out at a time.
// The values of an evaluation are a cost and then the given outputs.
func State(dimension int, outputs ...problem.Output) *method.State {
	return &method.State{
		Space:   method.NewSpace(slices.Repeat([]method.Range{{Min: -5, Max: 5}}, dimension)),
		Problem: problem.New(append(outputs, problem.Output{Role: problem.Goal})...),
		Rand:    rand.New(rand.NewPCG(1, 2)),
		Width:   1,
	}
}

// Evaluate returns the member at x.
func Evaluate(state *method.State, x []float64, f func(x []float64) []float64) *method.Member {
	state.Space.Snap(x)
	return state.Note(x, state.Problem.Judge(f(x)), true)
}

// Drive evaluates up to limit of a part's candidates, with state.Width of them out at once, and
// returns how many. It stops early if the part has no more, or has finished.
func Drive(state *method.State, part Proposer, limit int, f func(x []float64) []float64) (evaluations int) {
	type candidate struct {
		x      []float64
		ticket method.Ticket
	}
	var out []candidate
	for ; evaluations < limit; evaluations++ {
		if run, ok := part.(interface{ Finished() bool }); ok && run.Finished() {
			break
		}
		for len(out) < state.Width {
			c := candidate{x: make([]float64, state.Space.Dimension())}
			c.ticket = part.Propose(c.x)
			if c.ticket == nil {
				break
			}
			out = append(out, c)
		}
		if len(out) == 0 {
			break
		}
		out[0].ticket(Evaluate(state, out[0].x, f))
		out = out[1:]
	}
	return evaluations
}

// Valley is smooth, but neither quadratic nor separable. Its minimum is 0, at 1, 1, ...
func Valley(x []float64) []float64 {
	sum, prefix := 0.0, 0.0
	for j, v := range x {
		prefix += v - 1
		sum += float64(1+10*j) * prefix * prefix
	}
	return []float64{sum + sum*sum/1000}
}
