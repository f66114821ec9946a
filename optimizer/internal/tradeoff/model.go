package tradeoff

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/kernel"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A modeller fits models of the goals' costs and the constraints, and learns from each for the next.
type modeller struct {
	texture *kernel.Texture
	retryAt int     // the results at which a quadratic texture is tried again
	blur    float64 // the recent miss in the hardest goal, beside its spread
}

// clarity falls from 1 towards 0 as the models miss by more.
func (d *modeller) clarity() float64 {
	return max(leastClarity, 1/(1+d.blur*d.blur/(halfBlur*halfBlur)))
}

// fit models some points, which come nearest first. It returns nil if they are too few or too alike.
func (d *modeller) fit(state *method.State, near []*individual, results int) *kernel.Model {
	data := kernel.Data{Choices: state.Space.Choices, WarpAll: true, Texture: d.texture, Tested: tested}
	for _, p := range slices.Backward(near) {
		if p.Finite() {
			data.Points = append(data.Points, p.u)
			data.Values = append(data.Values, slices.Concat(p.Costs, state.Problem.Select(problem.Constraint, p.Values)))
		} else {
			data.Failures = append(data.Failures, p.u)
		}
	}
	model := kernel.Fit(data)
	if model == nil {
		return nil
	}
	nearest := data.Values[max(0, len(data.Values)-tested):]
	errors := relativeMisses(state.Problem, model, nearest)
	if results >= d.retryAt { // small steps cannot get from a rough texture and its warps to a quadratic
		data.Texture, d.retryAt = kernel.NewTexture(state.Space.Dimension(), true), results+retryGap(results)
		if smooth := kernel.Fit(data); smooth != nil {
			if own := relativeMisses(state.Problem, smooth, nearest); floats.Sum(own) < retryLead*floats.Sum(errors) {
				model, d.texture, errors = smooth, data.Texture, own
			}
		}
	}
	d.blur += blurRate * (slices.Max(errors[:state.Problem.Count(problem.Goal)]) - d.blur)
	if state.Chance(learnShare) { // the outputs that are missed most shape the texture
		d.texture.Learn(model, errors)
	}
	return model
}

// relativeMisses gives each output's miss beside its spread among some values, from 0 to 1. A constraint
// counts less, and only if they reach its limit.
func relativeMisses(p *problem.Problem, model *kernel.Model, values [][]float64) []float64 {
	misses := make([]float64, len(values[0]))
	for k := range misses {
		low, high := math.Inf(1), math.Inf(-1)
		for _, v := range values {
			low, high = min(low, v[k]), max(high, v[k])
		}
		if spread := model.Warp(k, high) - model.Warp(k, low); spread > 0 {
			misses[k] = method.Clamp(model.Miss(k)/spread, 0, 1)
		}
		if c := k - p.Count(problem.Goal); c >= 0 {
			misses[k] *= constraintHeed
			if p.Limits()[c].Excess(low)+p.Limits()[c].Excess(high) == 0 {
				misses[k] = 0
			}
		}
	}
	return misses
}
