package optimizer

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/rules"
)

// A Rule is a condition on the inputs. The search asks for no point that breaks one, so it costs no
// evaluation. Linear rules are met by projection, and others by Newton's method or by drawing again.
type Rule struct {
	// Name is what errors call it.
	Name string
	// Sides returns the two numbers that are compared. A NaN breaks the rule. So that the search can
	// take slopes, it may be given a fraction for an integer, or a value between two steps.
	Sides    func(x []float64) (left, right float64)
	Relation Relation
}

// Relation is how the left side of a [Rule] must compare with the right.
type Relation int

// The relations. Sides that are Equal may differ by a share of 1e-12.
const (
	AtMost Relation = iota
	Below
	Equal
)

func (r Rule) inner() method.Rule {
	return method.Rule{Sides: r.Sides, Strict: r.Relation == Below, Equal: r.Relation == Equal}
}

// validateRules refuses rules that nothing meets, and quotes as few of them as are to blame.
func (c Config) validateRules() error {
	if n := len(c.Rules); n > maxRules {
		return invalid("rules", "a search may have at most %d rules, got %d", maxRules, n)
	}
	for i, r := range c.Rules {
		if r.Sides == nil || r.Relation < AtMost || r.Relation > Equal {
			return invalid(fmt.Sprintf("rules[%d]", i), "rule %d needs Sides and a Relation", i+1)
		}
	}
	if _, met := c.space(); met {
		return c.validateStartByRules()
	}
	all := c.Rules
	for i := len(all) - 1; i >= 0 && len(all) <= mostRulesSifted; i-- {
		fewer := c
		fewer.Rules = slices.Delete(slices.Clone(c.Rules), i, i+1)
		if _, met := fewer.space(); !met {
			c = fewer
		}
	}
	var names []string
	for _, r := range c.Rules[:min(len(c.Rules), mostRulesSifted)] {
		names = append(names, strconv.Quote(r.Name))
	}
	first := slices.IndexFunc(all, func(r Rule) bool { return r.Name == c.Rules[0].Name })
	what := "the rule " + names[0]
	if len(names) > 1 {
		what = "these rules together: " + strings.Join(names, ", ")
	}
	return invalid(fmt.Sprintf("rules[%d]", first), "found no point within the variables' ranges that meets %s", what)
}

// mostRulesSifted bounds the time that it takes to find the rules that are to blame.
const mostRulesSifted = 20

// validateStartByRules refuses a start that breaks a rule, if the user gave all of it.
func (c Config) validateStartByRules() error {
	if len(c.Rules) == 0 || slices.ContainsFunc(c.Variables, func(v Variable) bool {
		low, high := v.bounds()
		return v.Start == nil && low != high
	}) {
		return nil
	}
	space, _ := c.space()
	start := c.startVector()
	space.Decode(start, space.Encode(start))
	if i := c.brokenRule(start); i >= 0 {
		return invalid(fmt.Sprintf("rules[%d]", i), "the start values break the rule %q", c.Rules[i].Name)
	}
	return nil
}

// brokenRule returns the index of the first rule that a vector breaks, or -1.
func (c Config) brokenRule(vector []float64) int {
	return slices.IndexFunc(c.Rules, func(r Rule) bool {
		inner := r.inner()
		return !inner.Holds(vector)
	})
}

// Nearest returns the vector that the search would evaluate in the place of x: within the variables'
// ranges and steps, with Derive applied, and meeting the rules. A NaN stands for a variable's start,
// or the middle of its range. The error is that of [Config.Validate].
func (c Config) Nearest(x []float64) ([]float64, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	if len(x) != len(c.Variables) {
		return nil, fmt.Errorf("a point needs %d variables, got %d", len(c.Variables), len(x))
	}
	vector := c.startVector()
	for i, v := range x {
		if !math.IsNaN(v) {
			low, high := c.Variables[i].bounds()
			vector[i] = method.Clamp(v, low, high)
		}
	}
	space, _ := c.space()
	space.Decode(vector, lawful(space, vector))
	return vector, nil
}

// lawful returns the point of a vector, or a point near it if that breaks a rule.
func lawful(space *method.Space, vector []float64) []float64 {
	x := space.Encode(vector)
	rules.Meet(space, x, rand.New(rand.NewPCG(0, 0)))
	return x
}
