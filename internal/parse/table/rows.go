package table

import (
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

var (
	bracketed = lazy.Regexp(`^(\(.*\)|\[.*\]|-?)$`)
	bareUnit  = lazy.Regexp(`[/^°%²³µ]|^[(\[]|^(?:[kcmMGn]?(?:m|g|s|l|L|W|J|N|V|A|Pa|Hz|mol|bar)\d?|[KCFhdt]|sec|min|hr|days?|ft|in|cfs|cms|psi|pp[mb]|deg ?[CF]?)(?:$|[ .*·])`)
	// rdbFormat gives a column's width and type, below the header of a USGS file.
	rdbFormat = lazy.Regexp(`^\d*[sdnSDN]$`)
)

// holdsData reports whether a row is full and has a value. Where no header of
// several names vouches for the delimiter, each cell must be a whole value.
func (l *layout) holdsData(cells []string) bool {
	if l.labelled {
		return slices.ContainsFunc(cells, isWholeValue) && !slices.ContainsFunc(cells, holdsCells)
	}
	if l.header == nil || len(l.names) == 1 {
		return slices.ContainsFunc(cells, isWholeValue) &&
			all(cells[:filled(cells)], func(cell string) bool { return isWholeValue(cell) || lostValue().MatchString(cell) })
	}
	return len(cells) >= filled(l.names) && slices.ContainsFunc(cells, isValue)
}

// holdsCells reports whether a word is several cells, which another delimiter would part.
func holdsCells(cell string) bool {
	return !isWholeValue(cell) && (strings.ContainsAny(cell, ";|\t") || isPlainRow(cell) && strings.ContainsAny(cell, " ,"))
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
	return used && !l.comment && l.header != nil && (quoted || l.caption != "" || l.delimiter != comma && (counted || worded && len(l.names) > 1))
}

// isHeader reports whether a row repeats the header.
func (l *layout) isHeader(cells []string) bool {
	return len(cells) > 0 && !isValue(cells[0]) && slices.EqualFunc(cells, l.header, strings.EqualFold)
}

// endsBlock reports whether a line is text below a block, all of whose rows begin with numbers.
func (l *layout) endsBlock(cells []string) bool {
	return l.caption != "" && len(cells) > 0 && isWord(cells[0])
}

// isDecoration reports whether a row is only units in brackets.
func isDecoration(cells []string) bool {
	return len(cells) > 0 && !isValue(cells[0]) && all(cells, bracketed().MatchString)
}

func (l *layout) isFormatRow(cells []string) bool {
	return l.delimiter == tab && len(cells) == len(l.names) && all(cells, rdbFormat().MatchString) && slices.ContainsFunc(cells, isValue)
}

// mayBeUnits reports whether a row has words, and no value but the 1 that means no unit.
func mayBeUnits(cells []string) bool {
	return slices.ContainsFunc(cells, isWord) && cells[0] != "1" &&
		all(cells, func(cell string) bool { return cell == "1" || !isAmount(cell) && !lostValue().MatchString(cell) })
}

// areUnits tells units from a row such as "north,ice", given the row below. Either
// the word stands where a key belongs, or one that stands above a value looks like a unit.
func areUnits(cells, below []string) bool {
	above := 0
	for col, cell := range cells[:min(len(cells), len(below))] {
		if isAmount(below[col]) && !isMissing(cell) && cell != "1" {
			if above++; bareUnit().MatchString(cell) {
				return true
			}
		}
	}
	return len(below) > 1 && isAmount(below[0]) && (above > 1 && cells[0] != cells[1] || above == 1 && isMissing(cells[0]))
}

func all(cells []string, is func(string) bool) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !is(cell) })
}

// isFooter reports whether one of the last rows is a remark, such as "done in 3 s":
// it begins with a word, and has neither the header's width nor one cell more.
func (l *layout) isFooter(cells []string) bool {
	if len(cells) == 0 || isValue(cells[0]) || len(l.names) == 1 {
		return false
	}
	if l.delimiter == spaces {
		return len(cells) < len(l.names) || len(cells) > len(l.names)+1
	}
	return len(cells) == 1
}

// mend undoes the split of "2024-01-31 12:00" where spaces part the columns, and parts numbers that touch.
// It drops the label, such as that of its axes, with which a block's row may end.
func (l *layout) mend(cells []string) []string {
	if last := len(cells) - 1; l.caption != "" && last >= len(l.names) && isWord(cells[last]) {
		cells = cells[:last]
	}
	if l.delimiter == spaces && len(cells) < len(l.names) {
		if parted := splitAtSigns(cells); len(parted) == len(l.names) {
			return parted
		}
	}
	for i := 1; l.delimiter == spaces && i < len(cells) && len(cells) > len(l.names); i++ {
		if clock().MatchString(cells[i]) && numericDate().MatchString(cells[i-1]) {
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
	if n == len(l.names) || l.sheet || n < len(l.names) && l.delimiter != spaces {
		return ""
	}
	fault := "the row has " + strconv.Itoa(n) + " cells for " + strconv.Itoa(len(l.names)) + " columns"
	if l.delimiter == comma {
		fault += "; a cell with a comma in it needs quotes"
	} else if n < len(l.names) && runsTogether(cells) {
		fault += "; its numbers run together, so print them in wider fields"
	} else if l.delimiter == spaces {
		fault += l.advice(listNames)
	}
	return fault
}
