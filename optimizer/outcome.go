package optimizer

import "math"

// outcome is the result of one evaluation, as the algorithms see it.
type outcome struct {
	// value is to be minimized: it is negated under Config.Maximize. It may be infinite.
	value float64
	// violation is 0 for a feasible point. It may be +Inf.
	violation float64
	// constraints holds the raw outputs, which may be infinite. It is empty after a failure.
	constraints []float64
	// failed marks an evaluation with no result. Its value and violation are +Inf.
	failed bool
}

// failure returns the outcome that is better than no other.
func failure() outcome {
	return outcome{value: math.Inf(1), violation: math.Inf(1), failed: true}
}

// better reports whether o is strictly better than other. It is the one comparison used
// everywhere: less violation first, then the lower value, and failures last.
func (o *outcome) better(other *outcome) bool {
	if o.violation != other.violation {
		return o.violation < other.violation
	}
	if o.value != other.value {
		return o.value < other.value
	}
	return other.failed && !o.failed
}

// compareMembers sorts the best first.
func compareMembers(a, b member) int {
	switch {
	case a.better(&b.outcome):
		return -1
	case b.better(&a.outcome):
		return 1
	}
	return 0
}

// limit is the interval in which a constraint's output must lie. An open side is infinite.
type limit struct {
	lower, upper float64
	// equality marks an interval that is a tolerance around a centre.
	equality          bool
	centre, tolerance float64
}

func newLimit(c Constraint) limit {
	if c.Equals != nil {
		return limit{
			lower: *c.Equals - c.Tolerance, upper: *c.Equals + c.Tolerance,
			equality: true, centre: *c.Equals, tolerance: c.Tolerance,
		}
	}
	return limit{lower: valueOr(c.Min, math.Inf(-1)), upper: valueOr(c.Max, math.Inf(1))}
}

// excess is the distance from output to the interval.
func (l limit) excess(output float64) float64 {
	switch {
	case l.equality: // rounded as a user would check it, since optima lie on the very edge
		return max(0, math.Abs(output-l.centre)-l.tolerance)
	case output < l.lower:
		return l.lower - output
	case output > l.upper:
		return output - l.upper
	}
	return 0
}

// goal turns the objective's values into outcomes.
type goal struct {
	sign   float64 // -1 to maximize
	limits []limit
}

func newGoal(c Config) goal {
	g := goal{sign: 1}
	if c.Maximize {
		g.sign = -1
	}
	for _, constraint := range c.Constraints {
		g.limits = append(g.limits, newLimit(constraint))
	}
	return g
}

// width is the number of values in a result.
func (g *goal) width() int { return 1 + len(g.limits) }

// judge reads a value and its constraints into result, which then shares their storage.
func (g *goal) judge(result *outcome, values []float64) {
	failed, violation := math.IsNaN(values[0]), 0.0
	for i, output := range values[1:] {
		failed = failed || math.IsNaN(output)
		violation += g.limits[i].excess(output)
	}
	if failed {
		*result = failure()
		return
	}
	result.value, result.violation = g.sign*values[0], violation
	result.constraints, result.failed = values[1:], false
}
