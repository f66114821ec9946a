package table

import (
	"cmp"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

var (
	squareUnit = lazy.Regexp(`\[([^\[\]]*[^\[\]\d][^\[\]]*)\]`)
	roundUnit  = lazy.Regexp(`\(([^()]+)\)$`)
	// unitSpellings gives one spelling to a unit that has several. Letter case is kept, as mW is not MW.
	unitSpellings = strings.NewReplacer(" ", "", "^", "", "**", "", "²", "2", "³", "3", "µ", "u", "μ", "u", "deg", "", "°", "", "L", "l",
		"cms", "m3/s", "cfs", "ft3/s", "seconds", "s", "sec", "s", "hours", "h", "hr", "h", "days", "d", "day", "d")
)

// unitIn returns what a heading has in the place of a unit, or "".
func unitIn(heading string) string {
	for _, m := range [][]string{squareUnit().FindStringSubmatch(heading), roundUnit().FindStringSubmatch(heading)} {
		if m != nil {
			return text.Trim(m[1])
		}
	}
	return ""
}

// Unit returns what a column's heading, or the row below that, gives as its unit, or "".
func (t *Table) Unit(col int) string {
	var below string
	if col < len(t.units) {
		below = strings.Trim(t.units[col], "()[]- ")
	}
	return strings.Clone(cmp.Or(unitIn(t.names[col]), below))
}

// UnitsDiffer reports whether a and b are two units, and not two spellings of one, or remarks such as "measured".
func UnitsDiffer(a, b string) bool {
	spelt := func(unit string) string { return unitSpellings.Replace(strings.ReplaceAll(unit, " s-1", "/s")) }
	return a != "" && b != "" && spelt(a) != spelt(b) && (bareUnit().MatchString(a) || bareUnit().MatchString(b))
}

// keepUnits remembers the first row of units.
func (b *body) keepUnits(r record) {
	if b.units == nil && len(r.cells) == len(b.names) {
		b.units = r.cells
	}
}
