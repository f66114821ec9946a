package jacobian

import (
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// Outputs that are rounded move in steps. A short difference is then mostly noise, which looks like
// information and makes the intervals too narrow.

const (
	// A centre that lies off the chord by more than roughBend of it is on no smooth curve.
	roughBend = 0.15
	// A longer difference aims at an error of aimedError, and may be mostStretch times as long, or
	// mostLength of the range.
	aimedError, mostStretch, mostLength = 0.005, 30, 0.02
	// With mostBlur of a variable's information due to noise, its interval is a tenth too narrow.
	mostBlur = 0.2
)

// Stepped reports whether the residuals at two points show that they move in steps: most are exactly the
// same, although the points differ along every real axis, by about as much as for a difference.
func Stepped(space *method.Space, a, b, atA, atB []float64) bool {
	const nearest, furthest = 0.1, 30
	apart := 0.0
	for j := range a {
		axis := &space.Axes[j]
		if axis.Kind == method.Real && a[j] == b[j] {
			return false
		}
		apart = max(apart, math.Abs(axis.Snap(a[j])-axis.Snap(b[j]))/step(axis, a[j]))
	}
	if apart < nearest || apart > furthest {
		return false
	}
	same := 0
	for i := range atA {
		if atA[i] == atB[i] {
			same++
		}
	}
	return 2*same > len(atA)
}

// measureNoise sets the length of the noise in one result, from how far the centre lies off the chords. Most of
// that is curvature, unless the outputs are known to be stepped or a chord is rough, and then over short ones only.
func (j *Jacobian) measureNoise(plan Plan) {
	var bends []float64
	rough := plan.Stepped
	for _, c := range j.columns {
		if c.central && j.space.Axes[c.axis].Kind == method.Real {
			bends, rough = append(bends, c.bend/math.Sqrt(1.5)), rough || c.bend > roughBend*c.rise
		}
	}
	switch {
	case len(bends) == 0 && rough && plan.noise == 0:
		j.noise = math.Inf(1)
	case len(bends) == 0:
		j.noise = plan.noise
	case plan.stretches != nil:
		j.noise = max(plan.noise, slices.Min(bends))
	case rough:
		j.noise = slices.Max(bends)
	}
}

// blur is the share of a column's length that noise accounts for.
func (j *Jacobian) blur(c column) float64 {
	if c.rise == 0 {
		return math.Inf(1)
	}
	return math.Sqrt2 * j.noise / c.rise
}

// Lengthened reports whether it was measured by a plan from Lengthen.
func (j *Jacobian) Lengthened() bool { return j.lengthened }

// Lengthen returns a plan for central differences that are long enough to rise above the noise in j.
func (j *Jacobian) Lengthen() Plan {
	plan := Plan{Central: true, stretches: slices.Repeat([]float64{1}, len(j.centre))}
	if !math.IsInf(j.noise, 1) {
		plan.noise = j.noise
	}
	for _, c := range j.columns {
		a := &j.space.Axes[c.axis]
		most := max(mostStretch, mostLength*(a.Upper-a.Lower)/step(a, j.centre[c.axis]))
		plan.stretches[c.axis] = method.Clamp(j.blur(c)/aimedError, 1, most)
	}
	return plan
}
