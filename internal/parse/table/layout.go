package table

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

const (
	sampleRows  = 5   // rows that are tried against a likely header
	sampleLines = 200 // lines searched for those rows, and for a header with no wanted name
	fewNames    = 16  // wanted names that are cheaper to search a line for than to split it
)

var (
	wideGap = lazy.Regexp(`\s{2,}|\t`)
	// captioned fits a title that lists the columns below it, as CalculiX's "stresses (elem, integ.pnt.,sxx) for set A" does.
	captioned = lazy.Regexp(`^\pL[^(),]*\(([^()]+)\)`)
)

var errNoTable = errors.New("there is no table: the text is empty, or only comments")

// A layout is one way to read a text as a table, with the evidence for it.
type layout struct {
	delimiter delimiter
	names     []string
	header    []string // as written, to know it when it is repeated; nil if there is none
	caption   string   // the title of a block, up to the end of the names in it
	below     int      // index of the first line after the header
	comment   bool     // the header is a comment
	rdb       bool     // the header has a USGS format row
	rowNames  bool     // rows begin with a cell that the header does not name
	labelled  bool     // there is no header to go by, and the rows may have words
	flat      bool     // each component of a vector in brackets is a cell
	stated    bool     // the user gave the header
	headerKey string   // by which the user can
	sheet     bool     // cells have places of their own, so one beside the table does no harm
	gaps      []string // the user's words for a missing value
	units     []string // from the row below the header, if it has them

	matches  int     // wanted names in the header
	fit      float64 // from 0 to 1: how well the first rows suit the header
	firstRow int     // index of the first of those
	leads    bool    // that one holds data
	rival    *layout // one further up that has as many of the names, and data too
}

// detect finds the header among titles and logs, and the delimiter.
func (h Header) detect(lines, columns []string) (*layout, error) {
	l, err := h.find(lines, columns)
	if l.needsComponents(lines, columns) {
		flat := make([]string, len(lines))
		for i, line := range lines {
			flat[i] = flatten(line)
		}
		if other, fault := h.find(flat, columns); fault == nil {
			l, err, other.flat, other.delimiter = other, nil, true, spaces
		}
	}
	if err == nil {
		l.stated = h.Stated()
	}
	return l, err
}

func (h Header) find(lines, columns []string) (*layout, error) {
	wanted := newNameSet(columns)
	if h.Line > 0 {
		return h.onLine(lines, wanted)
	} else if h.Stated() {
		return h.atFirstRow(lines)
	}
	if l := byNames(lines, wanted); l != nil {
		return l, nil
	}
	if l := byShape(lines, columns); l != nil {
		return l, nil
	}
	return nil, errNoTable
}

// byNames returns the best layout whose header has a wanted name.
func byNames(lines []string, wanted nameSet) (best *layout) {
	few := len(wanted) <= fewNames
	for i := 0; i < len(lines) && len(wanted) > 0; i++ {
		// Below a table that lacks some names there may be another, if it is cheap to look.
		if best != nil && best.fit == 1 && i >= best.firstRow && (best.matches == len(wanted) || !few) {
			break
		}
		if few && !wanted.occursIn(lines[i]) {
			continue
		}
		for _, l := range headersAt(lines, i) {
			if l.matches = wanted.count(l.names); l.matches == 0 {
				continue
			}
			if l.try(lines, wanted); l.beats(best) {
				if best != nil && best.leads && best.matches == l.matches && best.firstRow < i {
					if slices.Equal(best.header, l.header) { // The next page of one table.
						continue
					}
					l.rival = best
				}
				best = l
			}
		}
	}
	return best
}

// byShape returns the layout that the first rows suit best, with or without a header.
func byShape(lines, columns []string) (best *layout) {
	for i := range min(len(lines), sampleLines) {
		if best != nil && best.fit == 1 && i >= best.firstRow {
			break
		}
		for _, l := range aligned(layoutsAt(lines[i], i), lines, i) {
			if l.labelled = slices.ContainsFunc(l.names, isWord) && l.isFirstRow(lines, columns); l.labelled || !slices.ContainsFunc(l.names, isWord) {
				if l.comment {
					continue
				}
				l.numberColumns()
			}
			if l.try(lines, nil); l.beats(best) {
				best = l
			}
		}
	}
	return best
}

// headersAt lists the ways in which a line may name columns.
func headersAt(lines []string, index int) []*layout {
	return append(aligned(layoutsAt(lines[index], index), lines, index), blockAt(lines[index], index)...)
}

// aligned gives the first of a line's layouts that parts it at spaces the names that stand above the cells.
func aligned(found []*layout, lines []string, index int) []*layout {
	words := func(l *layout) bool {
		return l.delimiter == spaces && !slices.ContainsFunc(l.names, func(name string) bool { return strings.Contains(name, " ") })
	}
	if at := slices.IndexFunc(found, words); at >= 0 {
		if names := alignedNames(lines, index); names != nil {
			found[at].names = names
		}
	}
	return found
}

// layoutsAt lists the ways in which a line may be the header.
func layoutsAt(line string, index int) (found []*layout) {
	line, comment := uncomment(line)
	if isFiller(line) {
		return nil
	}
	add := func(d delimiter, names []string) {
		if len(names) > 0 {
			found = append(found, &layout{delimiter: d, names: names, header: names, below: index + 1, comment: comment})
		}
	}
	for _, d := range delimiters {
		// A single column is read by tabs, which assume nothing about its commas.
		if names := d.split(line); d == spaces && !comment && !slices.ContainsFunc(names, isWord) {
			if names = splitAtSigns(names); len(names) > 1 {
				add(d, names)
			}
		} else if len(names) > 1 || d == tab {
			add(d, names)
			if comment && d == spaces { // NumPy writes the header as given, whatever the delimiter.
				add(comma, names)
			} else if comment && len(names) > 1 {
				add(spaces, names)
			}
		}
	}
	if names := wideGap().Split(text.Trim(line), -1); len(names) > 1 {
		add(spaces, names) // Aligned columns, whose names hold single spaces.
	}
	return found
}

// blockAt returns the layout of a block, if the line may be its title.
func blockAt(line string, index int) []*layout {
	m := captioned().FindStringSubmatch(text.Trim(line))
	if m == nil {
		return nil
	}
	names := comma.split(m[1])
	return []*layout{{delimiter: spaces, names: names, header: names, caption: m[0], below: index + 1}}
}

// numberColumns takes the header for the first row, and names the columns 1, 2, ...
func (l *layout) numberColumns() {
	l.names, l.header, l.below = make([]string, len(l.names)), nil, l.below-1
	for i := range l.names {
		l.names[i] = strconv.Itoa(i + 1)
	}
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
	case l.below == other.below: // Any delimiter that splits the line beats none.
		return len(other.names) == 1 && len(l.names) > 1
	}
	// Of the lines above the same rows, the nearest is the header, unless it is a remark on one.
	return l.firstRow == other.firstRow && l.header != nil && (other.comment || !l.comment)
}

// try measures how well the rows below suit the header.
func (l *layout) try(lines []string, wanted nameSet) {
	var rows [][]string
	quoted := true
	l.firstRow = len(lines)
	for i := l.below; i < min(len(lines), l.below+sampleLines) && len(rows) < sampleRows; i++ {
		if _, comment := uncomment(lines[i]); comment || isFiller(lines[i]) {
			continue
		}
		cells := l.mend(l.delimiter.split(lines[i]))
		if l.endsBlock(cells) {
			break
		}
		if len(rows) == 0 && l.isFormatRow(cells) {
			l.rdb = true
			continue
		}
		if l.isHeader(cells) || isDecoration(cells) {
			continue
		}
		// With no names to go by, a second table must not spoil the first one's fit.
		if l.matches == 0 && len(rows) > 1 && isWordy(cells) && all(slices.Concat(rows...), isAmount) {
			break
		}
		rows, l.firstRow = append(rows, cells), min(l.firstRow, i)
		quoted = quoted && strings.HasPrefix(lines[i], `"`)
	}
	if l.matches > 0 && len(rows) > 1 && mayBeUnits(rows[0]) && wanted.count(rows[0]) < l.matches && areUnits(rows[0], rows[1]) {
		rows = rows[1:]
	}
	for len(rows) > 1 && l.isFooter(rows[len(rows)-1]) {
		rows = rows[:len(rows)-1]
	}
	if l.rowNames = l.hasRowNames(rows, quoted); l.rowNames {
		l.names = append([]string{""}, l.names...)
	}
	points := 0
	for i, cells := range rows {
		// Lines of a log, such as "step 1 cost 3", repeat the names.
		if l.fault(cells) == "" && (len(cells) > 1 || len(l.names) == 1) && (l.matches == 0 || wanted.count(cells) < l.matches) {
			points++
			if l.holdsData(cells) {
				points++
				l.leads = l.leads || i == 0 && filled(cells) > 1
			}
		}
	}
	l.fit = float64(points) / float64(max(2*len(rows), 1))
}
