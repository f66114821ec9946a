package progress

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/atoll-opt/atoll/internal/view/describe"
)

// table sets many rows in several columns, and leaves out those that are too many.
func (s *summary) table(rows [][]string) {
	cells, columns := align(rows[:min(len(rows), mostRows)]), 1
	if len(cells) > mostInOneColumn {
		columns = max(1, (cmp.Or(s.width, 100)-1)/(runewidth.StringWidth(cells[0])+len(gap)))
	}
	for ; len(cells) > 0; cells = cells[min(columns, len(cells)):] {
		s.printf("%s", strings.TrimRight(strings.Join(cells[:min(columns, len(cells))], gap), " "))
	}
	s.rest(len(rows))
}

// rest counts those of so many rows that were left out.
func (s *summary) rest(rows int) {
	if rest := rows - mostRows; rest > 0 {
		s.printf("  and %s more, which --json gives", describe.Count(int64(rest)))
	}
}

// lines prints each row on a line of its own.
func (s *summary) lines(rows [][]string) {
	for _, line := range align(rows) {
		s.printf("%s", strings.TrimRight(line, " "))
	}
}

// align indents the rows of a table, and pads its columns to equal widths.
func align(rows [][]string) []string {
	widths := map[int]int{}
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], runewidth.StringWidth(cell))
		}
	}
	lines := make([]string, len(rows))
	for r, row := range rows {
		for i, cell := range slices.Concat(row, make([]string, len(widths)-len(row))) {
			lines[r] += gap + runewidth.FillRight(cell, widths[i])
		}
	}
	return lines
}
