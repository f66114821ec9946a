package table

import (
	"errors"
	"regexp"
	"slices"
	"strconv"

	"github.com/atoll-opt/atoll/internal/parse/number"
)

var unit = regexp.MustCompile(`^(\(.*\)|\[.*\]|-?)$`)

// holdsData reports whether a row is full and has a value. Where no header of
// several names vouches for the delimiter, each cell must be a whole value.
func (l *layout) holdsData(cells []string) bool {
	if l.header == nil || len(l.names) == 1 {
		return !slices.ContainsFunc(cells[:filled(cells)], func(cell string) bool {
			if _, err := number.DecimalPoint.Parse(cell); err == nil || errors.Is(err, number.ErrAmbiguous) {
				return false
			}
			_, isDate := parseDate(cell)
			return !isDate
		})
	}
	return len(cells) >= filled(l.names) && slices.ContainsFunc(cells, isValue)
}

// hasRowNames knows the tables of R and pandas, whose rows have one cell more
// than the header. Between commas that may be a decimal comma, so R's quotes are required.
func (l *layout) hasRowNames(rows [][]string, quoted bool) bool {
	counted, worded, used := true, true, false
	for i, cells := range rows {
		if len(cells) != len(l.names)+1 {
			return false
		}
		counted = counted && (cells[0] == strconv.Itoa(i) || cells[0] == strconv.Itoa(i+1))
		worded = worded && !isValue(cells[0])
		used = used || cells[len(l.names)] != ""
	}
	return used && !l.comment && l.header != nil && (quoted || l.delimiter != comma && (counted || worded && len(l.names) > 1))
}

// isDecoration reports whether a row repeats the header, or gives units in brackets.
func (l *layout) isDecoration(cells []string) bool {
	if len(cells) == 0 || isValue(cells[0]) {
		return false
	}
	return slices.Equal(cells, l.header) || !slices.ContainsFunc(cells, func(c string) bool { return !unit.MatchString(c) })
}

// isFooter reports whether one of the last rows is a remark, such as "done in 3 s":
// it begins with a word, and has neither the header's width nor up to spare cells more.
func (l *layout) isFooter(cells []string, spare int) bool {
	if len(cells) == 0 || isValue(cells[0]) || len(l.names) == 1 {
		return false
	}
	if l.delimiter == spaces {
		return len(cells) < len(l.names) || len(cells) > len(l.names)+spare
	}
	return len(cells) == 1
}

// rejoinTimes undoes the split of "2024-01-31 12:00" where spaces part the columns.
func (l *layout) rejoinTimes(cells []string) []string {
	for i := 1; l.delimiter == spaces && i < len(cells) && len(cells) > len(l.names); i++ {
		if clock.MatchString(cells[i]) && numericDate.MatchString(cells[i-1]) {
			cells = slices.Replace(cells, i-1, i+1, cells[i-1]+" "+cells[i])
		}
	}
	return cells
}

// fault tells why a row's cells cannot be given to the columns, or returns "".
func (l *layout) fault(cells []string) string {
	n := filled(cells)
	if l.delimiter == spaces {
		n = len(cells)
	}
	// Between spaces, nothing shows which cell of a short row is the missing one.
	if n == len(l.names) || n < len(l.names) && l.delimiter != spaces {
		return ""
	}
	fault := "the row has " + strconv.Itoa(n) + " cells for " + strconv.Itoa(len(l.names)) + " columns"
	if l.delimiter == comma {
		fault += "; a cell with a comma in it needs quotes"
	}
	return fault
}
