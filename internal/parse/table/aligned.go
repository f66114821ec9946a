package table

import (
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

// touchingWidth is the least width of a field whose heading may fill it, and so touch the one before.
const touchingWidth = 8

// printedCell is a word, or a date with its time.
var printedCell = lazy.Regexp(`\d+[-/.]\d+[-/.]\d+ +\d\d?:\d\d\S*|\S+`)

// alignedNames names each column by the text above it, where fixed widths leave no doubt of that. It tells
// headings that hold blanks, touch or are absent. It returns nil where the header's words are to be counted instead.
func alignedNames(lines []string, index int) []string {
	header := lines[index]
	if rest, comment := uncomment(header); comment {
		header = strings.Repeat(" ", len(header)-len(rest)) + rest
	}
	words := strings.Fields(header)
	if strings.ContainsAny(header, "\t;|\"") || !wideGap().MatchString(strings.TrimSpace(header)) || !isWordy(words) {
		return nil
	}
	rows := slices.DeleteFunc(linesBelow(lines, index+1, sampleRows), func(row string) bool { return !isPlainRow(row) })
	if len(rows) == 0 || strings.ContainsAny(rows[0], "\t;|\"") {
		return nil
	}
	names, width := namesAbove(header, rows[0]), len(strings.Fields(rows[0]))
	if names == nil || width == len(words) && names[0] != "" || slices.Equal(names, words) {
		return nil
	}
	for _, row := range rows[1:] {
		if other := namesAbove(header, row); len(other) == len(names) && !slices.Equal(other, names) {
			return nil
		}
	}
	return names
}

// namesAbove cuts a header where the cells of a row end, give or take one place, or else where they begin.
func namesAbove(header, row string) []string {
	var starts, ends []int
	for _, at := range printedCell().FindAllStringIndex(row, -1) {
		starts, ends = append(starts, len([]rune(row[:at[0]]))), append(ends, len([]rune(row[:at[1]])))
	}
	for _, shift := range []int{0, 1, -1} {
		cuts := []int{0}
		for _, end := range ends {
			cuts = append(cuts, end+shift)
		}
		if names := cutHeader(header, cuts, strings.HasSuffix); names != nil {
			return names
		}
	}
	return cutHeader(header, append(starts, max(len(header), len(row))), strings.HasPrefix)
}

// cutHeader returns the headings between the cuts, if nearly all are flush with one side of their fields.
func cutHeader(header string, cuts []int, isFlush func(field, name string) bool) (names []string) {
	end := cuts[len(cuts)-1]
	padded := []rune(header + strings.Repeat(" ", end+1))
	var named, flush, touching int
	for i, from := range cuts[:len(cuts)-1] {
		field := string(padded[from:cuts[i+1]])
		name := strings.TrimSpace(field)
		touches := from > 0 && padded[from-1] != ' ' && padded[from] != ' '
		if strings.Contains(name, "  ") || touches && len(name) < touchingWidth || name != "" && named > 0 && names[i-1] == "" {
			return nil
		}
		if names = append(names, name); name == "" {
			continue
		}
		if named++; isFlush(field, name) {
			flush++
		}
		if touches {
			touching++
		}
	}
	if flush < 2 || 4*flush < 3*named || 2*touching >= named || strings.TrimSpace(string(padded[:cuts[0]])+string(padded[end:])) != "" {
		return nil
	}
	return names
}

// seemsShifted reports whether rows begin with a word that the header may leave out: the first heading is
// above their second cell, or it is indented and the word is always the same.
func seemsShifted(header string, rows []string) bool {
	if len(rows) == 0 {
		return false
	}
	heading, cells := printedCell().FindStringIndex(header), printedCell().FindAllStringIndex(rows[0], 2)
	if heading == nil || len(cells) < 2 || !isWord(rows[0][cells[0][0]:cells[0][1]]) {
		return false
	}
	aboveSecond := heading[0] >= cells[0][1] && heading[0] <= cells[1][1] && heading[1] >= cells[1][0]
	indented := heading[0] > cells[0][0] && heading[1] != cells[0][1]
	return aboveSecond || indented && len(rows) > 1 && strings.HasPrefix(rows[1], rows[0][:cells[0][1]+1])
}
