package table

import (
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/number"
)

var (
	fortranField = lazy.Regexp(`^(?:[+-]?(?:\d+\.?\d*|\.\d+)(?:[EeDd][+-]?\d+)?|\*+|NaN|[+-]?Infinity)`)
	fortranRun   = lazy.Regexp(`^[-+*\d.EeDd]*(?:\.[-+\dEeDd]*\.|\*\d|\d\*)[-+*\d.EeDd]*$`)
)

// splitAtSigns parts the numbers that fill their fields, as in 1.0E+00-2.0E+00 and 1.5*****.
func splitAtSigns(cells []string) (parted []string) {
	for _, cell := range cells {
		parted = append(parted, signedFields(cell)...)
	}
	return parted
}

func signedFields(cell string) (fields []string) {
	// Without a point or a star it may be a date or a range.
	if _, err := number.Parse(cell); err == nil || !strings.ContainsAny(cell, ".*") {
		return []string{cell}
	}
	for rest := cell; rest != ""; {
		field := fortranField().FindString(rest)
		if field == "" || len(fields) > 0 && !strings.ContainsAny(field[:1], "+-*") && fields[len(fields)-1][0] != '*' {
			return []string{cell}
		}
		fields, rest = append(fields, field), rest[len(field):]
	}
	return fields
}

// splitLike cuts a line where the cells of a model row end. It returns nil
// unless that gives stars, or numbers of the model's format, in every field.
func splitLike(line, model string) (cells []string) {
	line, model = strings.TrimRight(line, " "), strings.TrimRight(model, " ")
	if len(line) != len(model) || !strings.ContainsAny(line, ".*") {
		return nil
	}
	from := 0
	for like := range strings.FieldsSeq(model) {
		to := from + strings.Index(model[from:], like) + len(like)
		cell := strings.TrimLeft(line[from:to], " ")
		if cell == "" || fortranField().FindString(cell) != cell || cell[0] != '*' && fromPoint(cell) != fromPoint(like) {
			return nil
		}
		cells, from = append(cells, cell), to
	}
	return cells
}

func fromPoint(s string) int { return len(strings.TrimLeft(s, "+-0123456789")) }

func runsTogether(cells []string) bool { return slices.ContainsFunc(cells, fortranRun().MatchString) }
