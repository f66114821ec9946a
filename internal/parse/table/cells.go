package table

import (
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/number"
)

const digits = "0123456789"

// errorCell is what a spreadsheet saves for a failed formula, in any language.
const errorCell = `#(?:[¡¿]?\p{Lu}[\p{Lu}/0_.]+[!?]|N/[ABD]|NV|GETTING_DATA)`

var (
	missingWords = []string{"", "-", "--", "---", "----", "–", "—", "na", "n/a", "#n/a", "#nv", "#n/b", "#n/d", "<na>", "nan", "null", "none"}
	// rdbGaps are the USGS's reasons for a missing value. Dry and ZFl are not among them, as they may mean 0.
	rdbGaps = []string{"ice", "eqp", "ssn", "dis", "bkw", "fld", "mnt", "pr", "rat", "tst", "***"}

	// lostValue stands where a number could not be computed or did not fit.
	lostValue = lazy.Regexp(`^(?:` + errorCell + `|Err:\d+|#{3,}|\*+)$`)
	// lostFirst is a row that begins with one, and so is no comment.
	lostFirst = lazy.Regexp(`^(?:` + errorCell + `(?:\s*(?:[,;|\t]|$)| .*\d)|#{3,}[,;|\t].*\d)`)
)

// cutLimit takes the sign off a cell such as <0.05, and returns the side that it stands for.
func cutLimit(cell string) (rest string, side int8) {
	switch sign, size := utf8.DecodeRuneInString(cell); sign {
	case '<', '≤':
		rest, side = cell[size:], -1
	case '>', '≥':
		rest, side = cell[size:], 1
	default:
		return cell, 0
	}
	if rest = strings.TrimLeft(strings.TrimPrefix(rest, "="), " "); !isValue(rest) {
		return cell, 0
	}
	return rest, side
}

// isValue reports whether a cell begins as a number or a date does.
func isValue(cell string) bool {
	for _, r := range cell {
		if r != '+' && r != '-' && r != '−' && r != '.' && r != ',' {
			return r >= '0' && r <= '9'
		}
	}
	return false
}

// isWholeValue reports whether all of a cell is a number or a date.
func isWholeValue(cell string) bool {
	cell, _ = cutLimit(cell)
	if _, err := number.DecimalPoint.Parse(cell); err == nil || errors.Is(err, number.ErrAmbiguous) {
		return true
	}
	if !strings.ContainsAny(cell, digits) { // The patterns for dates are slow.
		return false
	}
	_, isDate := parseDate(cell)
	return isDate
}

// isAmount is isWholeValue without NaN and infinity.
func isAmount(cell string) bool { return strings.ContainsAny(cell, digits) && isWholeValue(cell) }

func isMissing(cell string) bool { return slices.Contains(missingWords, strings.ToLower(cell)) }

// isGap is isMissing, with the words that this kind of table has for it.
func (l *layout) isGap(cell string) bool {
	return isMissing(cell) || l.rdb && slices.Contains(rdbGaps, strings.ToLower(cell)) ||
		slices.ContainsFunc(l.gaps, func(gap string) bool { return strings.EqualFold(gap, cell) })
}

// isWord reports whether a cell could not stand in a column of numbers or dates.
func isWord(cell string) bool {
	return !isValue(cell) && !isMissing(cell) && !lostValue().MatchString(cell) && !isWholeValue(cell)
}

// isWordy reports whether a row has words, and no number or date.
func isWordy(cells []string) bool {
	return !slices.ContainsFunc(cells, isAmount) && slices.ContainsFunc(cells, isWord)
}

// filled returns the number of cells up to the last one that is not empty.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}
