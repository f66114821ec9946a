package pest

import (
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

var otherSeparator = lazy.Regexp(`[;\t]`)

// rows returns a section's own rows, and then those of its tables with their cells in the order of
// columns. A column is its headings, joined by "|", and begins with "?" if a table may lack it.
func (r *reader) rows(name string, columns ...string) []row {
	all := r.section(name).rows
	for _, entry := range r.section(name).tables {
		if table := r.table(entry); r.err == nil {
			all = append(all, r.arrange(table, columns)...)
		}
	}
	return all
}

// table reads the file that a row of an external section names. Its first row is the header.
func (r *reader) table(entry row) (rows []row) {
	name, separator, gap := entry.cells[0], "", ""
	var settings []string
	for _, word := range entry.cells[1:] {
		key, value, _ := strings.Cut(word, "=")
		settings = append(settings, key, value)
	}
	for pair := range slices.Chunk(slices.DeleteFunc(settings, func(s string) bool { return s == "" }), 2) {
		switch key := Key(pair[0]); {
		case len(pair) == 2 && key == "sep" && (utf8.RuneCountInString(pair[1]) == 1 || pair[1] == `\t`):
			separator = strings.Replace(pair[1], `\t`, "\t", 1)
		case len(pair) == 2 && (key == "missing_value" || key == "missing_values"):
			gap = pair[1]
		default:
			r.fail(entry.place, "a table's name may be followed by sep and one character, and by missing_value and a word, got %s", text.List(pair))
		}
	}
	r.Tables = append(r.Tables, name)
	source, err := r.readTable(name)
	if err != nil {
		r.fail(entry.place, "the table %s: %v", name, err)
	}
	add := func(line int, cells []string) {
		for i, cell := range cells {
			if cells[i] = text.Trim(cell); Key(cells[i]) == Key(gap) {
				cells[i] = ""
			}
		}
		if slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
			rows = append(rows, row{place: place{name, line}, origin: entry.line, cells: cells})
		}
	}
	if separator == "" { // A spreadsheet may have saved it.
		separator = ","
		if header, _, _ := strings.Cut(source, "\n"); !strings.Contains(header, ",") {
			separator = cmp.Or(otherSeparator().FindString(header), ",")
		}
	}
	if Key(separator) == "w" {
		for n, line := range lines(source) {
			cells, _ := words(line)
			add(n, cells)
		}
	} else if err := eachRecord(source, separator, add); err != nil {
		r.fail(entry.place, "the table %s: %v", name, err)
	}
	if len(rows) == 0 {
		r.fail(entry.place, "the table %s is empty", name)
	}
	return rows
}

func eachRecord(source, separator string, add func(line int, cells []string)) error {
	records := csv.NewReader(strings.NewReader(text.Newlines(strings.TrimSuffix(source, "\x1a"))))
	records.Comma, _ = utf8.DecodeRuneInString(separator)
	records.Comment, records.FieldsPerRecord, records.LazyQuotes, records.TrimLeadingSpace = '#', -1, true, separator != "\t"
	for {
		cells, err := records.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		line, _ := records.FieldPos(0)
		add(line, cells)
	}
}

func (r *reader) arrange(table []row, columns []string) []row {
	header, places := table[0], make([]int, len(columns))
	for i, column := range columns {
		column, optional := strings.CutPrefix(column, "?")
		headings := strings.Split(column, "|")
		for _, heading := range headings { // The first is PEST's own, and wins over an extra column with another's name.
			if places[i] = slices.IndexFunc(header.cells, func(cell string) bool { return Key(cell) == heading }); places[i] >= 0 {
				break
			}
		}
		if places[i] < 0 && !optional {
			r.fail(header.place, "there is no column %s, only %s; if they are not split rightly, give the table's sep in the control file",
				headings[0], text.List(header.cells))
		}
	}
	rows := table[1:]
	for i, w := range rows {
		if len(w.cells) > len(header.cells) && strings.Join(w.cells[len(header.cells):], "") != "" {
			r.fail(w.place, "the row has %d cells for %d columns", len(w.cells), len(header.cells))
		}
		rows[i].cells = make([]string, len(columns))
		for j, at := range places {
			if at >= 0 {
				rows[i].cells[j] = w.cell(at)
			}
		}
	}
	return rows
}
