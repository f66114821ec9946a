package table

import (
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

var (
	vector = lazy.Regexp(`[(\[] *[-+.\d][-+.\deEdD]*(?:[ ,;]+[-+.\d][-+.\deEdD]*)+ *[)\]]`)
	// listComma is one that cannot mark decimals.
	listComma = lazy.Regexp(`, |,["(\[]|[")\]],`)
	unbracket = strings.NewReplacer("(", " ", ")", " ", "[", " ", "]", " ", "\t", " ", ";", " ", `"`, " ")
)

// hasVectors reports whether a line is a row with several numbers in one pair of brackets.
func hasVectors(line string) bool {
	return strings.ContainsAny(line, "([") && isPlainRow(line) && vector().MatchString(line)
}

// flatten sets a line's cells, and the components of its vectors, apart by spaces.
func flatten(line string) string {
	if strings.Contains(line, ".") || !isPlainRow(line) {
		line = strings.ReplaceAll(line, ",", " ")
	}
	return unbracket.Replace(listComma().ReplaceAllString(line, " "))
}

// needsComponents reports whether the rows have vectors, and l has no plain cell for some wanted column.
func (l *layout) needsComponents(lines, columns []string) bool {
	if l == nil || l.fit == 0 {
		return slices.ContainsFunc(lines[:min(len(lines), sampleLines)], hasVectors)
	}
	if l.firstRow >= len(lines) || !hasVectors(lines[l.firstRow]) {
		return false
	}
	cells := l.delimiter.split(lines[l.firstRow])
	return l.fault(cells) != "" || slices.ContainsFunc(columns, func(name string) bool {
		col, err := (&Table{layout: l}).Column(name)
		return err != nil || col >= len(cells) || strings.ContainsAny(cells[col], "()[]")
	})
}
