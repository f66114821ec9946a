package paper

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Table lays out summaries in fixed columns, so that each row can be printed as soon as it is known.
type Table struct{ beside bool }

// NewTable returns a table for the experiments, with the paper's columns if it ran any of them.
func NewTable(experiments []Experiment) Table {
	return Table{beside: slices.ContainsFunc(experiments, func(e Experiment) bool { return e.Published() != nil })}
}

// Header returns the line of headings.
func (t Table) Header() string {
	return t.line([]any{"function", "algorithm", "evaluations", "best", "median", "mean", "std", "fitness"},
		[]any{"paper: best", "mean", "std"})
}

// Row returns the line for s.
func (t Table) Row(s Summary) string {
	var published []any
	if p := s.Paper; p != nil {
		published = []any{short(p.Best), short(p.Mean), short(p.Deviation)}
	}
	return t.line([]any{
		s.Function, s.Algorithm, s.Evaluations / int64(s.Runs),
		short(s.Best), short(s.Median), short(s.Mean), short(s.Deviation), fmt.Sprintf("%.4f", s.Fitness),
	}, published)
}

func (t Table) line(ours, published []any) string {
	line := fmt.Sprintf("%-9s  %-9s %11v %9s %9s %9s %9s %8s", ours...)
	if t.beside && published != nil {
		line += fmt.Sprintf("  | %11s %8s %8s", published...)
	}
	return line + "\n"
}

// short writes three digits, with exponents as the paper has them, and four for numbers such as 59.44.
func short(v float64) string {
	if v == 0 || v >= 0.01 && v < 1000 {
		return strconv.FormatFloat(v, 'g', 4, 64)
	}
	return strings.NewReplacer("e-0", "e-", "e+0", "e", "e+", "e").Replace(strconv.FormatFloat(v, 'e', 2, 64))
}
