package pest

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

// Management is the problem of a project for PESTPP-OPT or PESTPP-MOU, which takes the place of phi.
// The parameters that are not among its decision variables are fixed.
type Management struct {
	// The Goals are maximized if they are Upward, and the Limits must then be at least their Value.
	Goals, Limits []Quantity
}

// Quantity is an observation, or a sum of Terms if it has any.
type Quantity struct {
	Prior
	Upward bool
}

// linearGoal is the name of a goal that has only coefficients.
const linearGoal = "objective"

// managementOptions has the one name that is used here for each spelling.
var managementOptions = map[string]string{
	"mou_objectives": "goals", "opt_obj_func": "goal", "opt_objective_function": "goal", "opt_direction": "direction",
	"opt_dec_var_groups": "variables", "opt_decision_variable_groups": "variables",
	"opt_ext_var_groups": "external", "opt_external_dec_var_groups": "external", "opt_external_variable_groups": "external",
	"opt_constraint_groups": "limits", "opt_risk": "risk",
}

// side returns 1 for a group whose name asks for greater values, -1 for one that asks for smaller ones, and else 0.
func side(group string) int {
	switch {
	case strings.HasPrefix(group, "g_"), strings.HasPrefix(group, "greater"):
		return 1
	case strings.HasPrefix(group, "l_"), strings.HasPrefix(group, "less"):
		return -1
	}
	return 0
}

// takeManagement moves the options of a project that names a goal from r.options to r.managing.
func (r *reader) takeManagement() {
	kind := func(w row) string { return managementOptions[Key(w.cells[0])] }
	if !slices.ContainsFunc(r.options, func(w row) bool { return kind(w) == "goal" || kind(w) == "goals" }) {
		if slices.ContainsFunc(r.options, func(w row) bool { return kind(w) != "" }) {
			r.note("the goal is phi: for the problem of PESTPP-OPT or PESTPP-MOU, name its goal with ++opt_obj_func or ++mou_objectives")
		}
		return
	}
	r.managing = map[string]row{}
	for _, w := range r.options {
		if kind(w) != "" {
			r.managing[kind(w)] = w
		}
	}
	r.options = slices.DeleteFunc(r.options, func(w row) bool { return kind(w) != "" })
}

// listed returns the names that an option gives.
func listed(w row) []string {
	return strings.FieldsFunc(Key(w.cell(1)), func(c rune) bool { return strings.ContainsRune(`,"'`, c) || unicode.IsSpace(c) })
}

func (r *reader) readManagement() {
	if r.managing == nil {
		return
	}
	r.Management = &Management{}
	var all []Quantity
	for _, o := range r.Observations {
		all = append(all, Quantity{Prior{Observation: o}, side(o.Group) > 0})
	}
	for _, p := range r.Priors {
		all = append(all, Quantity{p, side(p.Group) > 0})
	}
	r.fixOtherParameters()
	if w, several := r.managing["goals"]; several {
		r.readGoals(w, all)
	} else {
		r.readGoal(r.managing["goal"], all)
	}
	r.readLimits(all)
	if w, given := r.managing["risk"]; given && r.number(w, 1, "value") != 0.5 {
		r.note("opt_risk has no effect here: the constraints must hold for the parameters' initial values, with no margin for their uncertainty")
	}
	if r.Delimiters != "" {
		r.fail(cmp.Or(r.managing["goals"].place, r.managing["goal"].place), "additional_ins_delimiters is not supported together with a goal other than phi")
	}
}

func (r *reader) fixOtherParameters() {
	w := r.managing["variables"]
	groups := listed(w)
	if len(groups) == 0 {
		return
	}
	for _, group := range groups {
		if !slices.ContainsFunc(r.Parameters, func(p Parameter) bool { return p.group == group }) {
			r.fail(w.place, "%s: no parameter has the group %s", w.cells[0], text.Quote(group))
		}
	}
	groups = append(groups, listed(r.managing["external"])...)
	for i := range r.Parameters {
		if p := &r.Parameters[i]; p.adjustable() && !slices.Contains(groups, p.group) {
			p.Lower, p.Upper = p.Initial, p.Initial
		}
	}
}

func named(all []Quantity, name string) int {
	return slices.IndexFunc(all, func(q Quantity) bool { return Key(q.Name) == Key(name) })
}

// readGoals reads those of PESTPP-MOU, whose groups give their directions.
func (r *reader) readGoals(w row, all []Quantity) {
	if len(listed(w)) == 0 {
		r.fail(w.place, "%s names no goal", w.cells[0])
	}
	for _, name := range listed(w) {
		switch at := named(all, name); {
		case at < 0:
			r.fail(w.place, "%s: there is no observation or prior information %s", w.cells[0], text.Quote(name))
		case side(all[at].Group) == 0:
			r.fail(w.place, "%s: the group of %s must begin with less_than or greater_than, to give its direction, got %s",
				w.cells[0], text.Quote(name), text.Quote(all[at].Group))
		default:
			r.Management.Goals = append(r.Management.Goals, all[at])
		}
	}
}

// readGoal reads that of PESTPP-OPT: an observation, an equation, or a file of coefficients.
func (r *reader) readGoal(w row, all []Quantity) {
	name := strings.Trim(w.cell(1), `"'`)
	goal := Quantity{Prior: Prior{Observation: Observation{Name: linearGoal}}}
	if at := named(all, name); at >= 0 {
		goal = all[at]
	} else {
		goal.Terms = r.coefficients(w, name)
	}
	direction, given := r.managing["direction"]
	goal.Upward = given && strings.HasPrefix(r.word(direction, direction.cells[0], "min", "max", "minimize", "maximize"), "max")
	r.Management.Goals = []Quantity{goal}
}

// coefficients reads a file whose rows are a parameter and its factor.
func (r *reader) coefficients(option row, name string) (terms []Term) {
	source, err := r.readTable(name)
	if err != nil {
		r.fail(option.place, "%s: %s is no observation or prior information, nor a file of coefficients: %v", option.cells[0], text.Quote(name), err)
		return nil
	}
	r.Tables = append(r.Tables, name)
	for n, line := range lines(source) {
		w := row{place: place{name, n}}
		if w.cells, _ = words(strings.ReplaceAll(line, ",", " ")); len(w.cells) > 2 {
			r.fail(w.place, "a row here is a parameter and its coefficient, got %s", text.Quote(line))
		} else if len(w.cells) > 0 {
			terms = append(terms, Term{Parameter: r.find(w.place, w.cells[0]), Factor: r.number(w, 1, "coefficient")})
		}
	}
	if len(terms) == 0 {
		r.fail(option.place, "%s: %s has no coefficients", option.cells[0], text.Quote(name))
	}
	return terms
}

// readLimits takes what has a weight in a one-sided group, unless it is a goal.
func (r *reader) readLimits(all []Quantity) {
	w := r.managing["limits"]
	groups := listed(w)
	for _, group := range groups {
		if side(group) == 0 || !slices.ContainsFunc(all, func(q Quantity) bool { return q.Group == group }) {
			r.fail(w.place, "%s: %s must be a group of observations or prior information that begins with l_, less, g_ or greater", w.cells[0], text.Quote(group))
		}
	}
	for _, q := range all {
		chosen := side(q.Group) != 0 && (len(groups) == 0 || slices.Contains(groups, q.Group))
		if chosen && q.Weight > 0 && named(r.Management.Goals, q.Name) < 0 {
			r.Management.Limits = append(r.Management.Limits, q)
		}
	}
}
