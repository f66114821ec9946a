package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

const moreKeys = "if another column tells the rows apart, add it to key, as in key: [time, depth]"

func (p *pairing) repeated(line int, r row) error {
	var has []string
	for _, col := range p.columns {
		has = append(has, inColumn(r.text(col), r.table.names[col]))
	}
	return fmt.Errorf("lines %d and %d both have %s, but their values differ; %s", line, r.line(), strings.Join(has, " and "), moreKeys)
}

func inColumn(cell, name string) string { return text.Quote(cell) + " in column " + text.Quote(name) }

// noRow says which of a member's keys the table lacks, and what may be the cause.
func (p *pairing) noRow(member int32, encodingWarning string) error {
	own, g := int(p.Rows[member]), p.all
	var has []string
	for _, place := range p.levels {
		has = append(has, inColumn(p.keys[place].text(own), p.Keys[place]))
		next := slices.IndexFunc(g.parts, func(part group) bool { return slices.Contains(part.members, member) })
		if next < 0 || p.tracks[g.parts[next].id].first.table == nil {
			break
		}
		g = g.parts[next]
	}
	why := ", which is empty"
	if t, place := p.tracks[g.id], p.levels[len(has)-1]; t.first.table != nil {
		first, last := t.first.text(p.columns[place]), t.last.text(p.columns[place])
		why = fmt.Sprintf(", which runs from %s to %s%s", text.Quote(first), text.Quote(last), p.hint(own, place, first, last, encodingWarning))
	}
	return fmt.Errorf("no row has %s%s (line %d of the observations)", strings.Join(has, " and "), why, p.Line(own))
}

func (p *pairing) hint(own, place int, first, last, encodingWarning string) string {
	sought := p.keys[place]
	isDate, isNumber := sought.moment(own).valid, !math.IsNaN(sought.number(own))
	_, hasDates := parseDate(first)
	switch x := position(sought.text(own)); {
	case isDate && lacksYear(first), hasDates && lacksYear(sought.text(own)):
		return "; one table's dates have no year, so add it, as in year: 2021"
	case !isDate && !isNumber:
		if encodingWarning = cmp.Or(p.encodingWarning, encodingWarning); encodingWarning != "" {
			return "; " + encodingWarning
		}
	case hasDates != isDate && isAmount(first) && (!isDate || !isNumber):
		return "; one table has dates and the other numbers, so write both as dates"
	case place != p.Axis && p.Interpolate:
		return "; interpolate works only along " + text.Quote(p.Keys[p.Axis])
	case place != p.Axis, p.Gather != nil:
	case p.Interpolate || (x-position(first))*(x-position(last)) > 0:
		return "; Atoll does not extrapolate, so simulate a longer span, or leave observations out with from and to"
	default:
		return "; to read between the rows, add interpolate: true"
	}
	return ""
}
