package table

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/number"
	"github.com/atoll-opt/atoll/internal/text"
)

const (
	sampleRows    = 5    // rows that are tried against a likely header
	sampleLines   = 200  // lines searched for those rows, and for a header with no wanted name
	maxCandidates = 1000 // lines with a wanted name that are tried as the header
)

var (
	wideGap = regexp.MustCompile(`\s{2,}|\t`)
	unit    = regexp.MustCompile(`^(\(.*\)|\[.*\]|-?)$`)
)

// A layout is one way to read a text as a table, with the evidence for it.
type layout struct {
	delimiter delimiter
	names     []string
	header    []string // as written, to know it when it is repeated; nil if there is none
	body      int      // index of the first line after the header
	comment   bool     // the header is a comment
	rowNames  bool     // rows begin with a cell that the header does not name

	matches  int     // wanted names in the header
	fit      float64 // from 0 to 1: how well the first rows suit the header
	firstRow int     // index of the first of those
}

// detect finds the header among titles and logs, and the delimiter.
func detect(lines, wanted []string) (*layout, error) {
	if l := byNames(lines, wanted); l != nil {
		return l, nil
	}
	if l := byShape(lines); l != nil {
		return l, nil
	}
	return nil, errors.New("there is no table: the text is empty, or only comments")
}

// byNames returns the best layout whose header has a wanted name.
func byNames(lines, wanted []string) (best *layout) {
	names := map[string]bool{}
	for _, name := range wanted {
		if strings.Trim(name, "0123456789") != "" { // A number would be found in any row.
			names[looseName(name)] = true
		}
	}
	for i, tried := 0, 0; i < len(lines) && tried < maxCandidates && len(names) > 0; i++ {
		if best != nil && best.fit == 1 && best.matches == len(names) && i >= best.firstRow {
			break
		}
		for _, l := range layoutsAt(lines[i], i) {
			if l.matches = countMatches(l.names, names); l.matches == 0 {
				continue
			}
			tried++
			if l.try(lines); l.beats(best) {
				best = l
			}
		}
	}
	return best
}

// byShape returns the layout that the first rows suit best, with or without a header.
func byShape(lines []string) (best *layout) {
	for i, line := range lines[:min(len(lines), sampleLines)] {
		if best != nil && best.fit == 1 && i >= best.firstRow {
			break
		}
		for _, l := range layoutsAt(line, i) {
			if !slices.ContainsFunc(l.names, func(name string) bool { return name != "" && !isValue(name) }) {
				if l.comment {
					continue
				}
				l.numberColumns()
			}
			if l.try(lines); l.beats(best) {
				best = l
			}
		}
	}
	return best
}

// layoutsAt lists the ways in which a line may be the header.
func layoutsAt(line string, index int) (all []*layout) {
	line, comment := uncomment(line)
	if isFiller(line) {
		return nil
	}
	add := func(d delimiter, names []string) {
		if len(names) > 0 {
			all = append(all, &layout{delimiter: d, names: names, header: names, body: index + 1, comment: comment})
		}
	}
	for _, d := range delimiters {
		// A single column is read by tabs, which assume nothing about its commas.
		if names := d.split(line); len(names) > 1 || d == tab {
			add(d, names)
			if comment && d == spaces { // NumPy writes the header as given, whatever the delimiter.
				add(comma, names)
			} else if comment && len(names) > 1 {
				add(spaces, names)
			}
		}
	}
	if names := wideGap.Split(text.Trim(line), -1); len(names) > 1 {
		add(spaces, names) // Aligned columns, whose names hold single spaces.
	}
	return all
}

// numberColumns takes the header for the first row, and names the columns 1, 2, ...
func (l *layout) numberColumns() {
	l.names, l.header, l.body = make([]string, len(l.names)), nil, l.body-1
	for i := range l.names {
		l.names[i] = strconv.Itoa(i + 1)
	}
}

func countMatches(header []string, wanted map[string]bool) int {
	found := map[string]bool{}
	for _, name := range header {
		if name = looseName(name); wanted[name] {
			found[name] = true
		}
	}
	return len(found)
}

func (l *layout) beats(other *layout) bool {
	switch {
	case other == nil:
		return true
	case (l.fit > 0) != (other.fit > 0):
		return l.fit > 0
	case l.matches != other.matches:
		return l.matches > other.matches
	case l.fit != other.fit:
		return l.fit > other.fit
	case l.body == other.body: // Any delimiter that splits the line beats none.
		return len(other.names) == 1 && len(l.names) > 1
	}
	// Of the lines above the same rows, the nearest is the header, unless it is a remark on one.
	return l.firstRow == other.firstRow && l.header != nil && (other.comment || !l.comment)
}

// try measures how well the rows below suit the header.
func (l *layout) try(lines []string) {
	var rows [][]string
	quoted := true
	l.firstRow = len(lines)
	for i := l.body; i < min(len(lines), l.body+sampleLines) && len(rows) < sampleRows; i++ {
		if _, comment := uncomment(lines[i]); comment || isFiller(lines[i]) {
			continue
		}
		if cells := l.rejoinTimes(l.delimiter.split(lines[i])); !l.isDecoration(cells) {
			rows, l.firstRow = append(rows, cells), min(l.firstRow, i)
			quoted = quoted && strings.HasPrefix(lines[i], `"`)
		}
	}
	for len(rows) > 1 && l.isFooter(rows[len(rows)-1], 1) {
		rows = rows[:len(rows)-1]
	}
	if l.rowNames = l.hasRowNames(rows, quoted); l.rowNames {
		l.names = append([]string{""}, l.names...)
	}
	points := 0
	for _, cells := range rows {
		if l.fault(cells) == "" && (len(cells) > 1 || len(l.names) == 1) {
			points++
			if l.holdsData(cells) {
				points++
			}
		}
	}
	l.fit = float64(points) / float64(max(2*len(rows), 1))
}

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
