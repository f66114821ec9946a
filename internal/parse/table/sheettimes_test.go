package table

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"
)

const (
	sheetHeader = `<row><c t="str"><v>t</v></c><c t="str"><v>q</v></c></row>`
	// sheetStyles has no fonts, fills or borders. Its styles are plain, a date, and two of elapsed time.
	sheetStyles = `<numFmts><numFmt numFmtId="164" formatCode="[h]:mm"/></numFmts>` +
		`<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="46"/><xf numFmtId="164"/></cellXfs>`
	staleBook = `<calcPr fullCalcOnLoad="1"/>`
)

// bareWorkbook has only the parts that it is given, as some libraries write it.
func bareWorkbook(t testing.TB, calculation, styles, rows string) io.Reader {
	t.Helper()
	const (
		spreadsheet = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
		kinds       = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
		relation    = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` +
			`<Relationship Id="rId1" Type="` + kinds + `/%s" Target="%s"/></Relationships>`
	)
	var saved bytes.Buffer
	archive := zip.NewWriter(&saved)
	for name, content := range map[string]string{
		"_rels/.rels":                fmt.Sprintf(relation, "officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels": fmt.Sprintf(relation, "worksheet", "worksheets/sheet1.xml"),
		"xl/workbook.xml":            `<workbook ` + spreadsheet + ` xmlns:r="` + kinds + `"><sheets><sheet name="A" sheetId="1" r:id="rId1"/></sheets>` + calculation + `</workbook>`,
		"xl/styles.xml":              `<styleSheet ` + spreadsheet + `>` + styles + `</styleSheet>`,
		"xl/worksheets/sheet1.xml":   `<worksheet ` + spreadsheet + `><sheetData>` + rows + `</sheetData></worksheet>`,
	} {
		part, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		if err == nil {
			_, err = io.WriteString(part, content)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return &saved
}

func TestBareWorkbooks(t *testing.T) {
	const formula = `<row r="2"><c r="A2"><v>0</v></c><c r="B2"><f>A2*2</f><v>0</v></c></row>`
	for name, c := range map[string]struct {
		calculation, styles, row string
		want                     []string
		notes                    int
	}{
		"no styles":    {"", "", `<row><c><v>1</v></c><c><v>2.5</v></c></row>`, []string{"1", "2.5"}, 0},
		"elapsed time": {"", sheetStyles, `<row><c s="2"><v>1</v></c><c s="3"><v>1.5</v></c></row>`, []string{"24:00:00", "36:00:00"}, 0},
		"stray cell":   {"", "", `<row><c><v>1</v></c><c><v>2</v></c><c/><c t="str"><v>check</v></c></row>`, []string{"1", "2", "", "check"}, 0},
		"computed":     {"", sheetStyles, formula, []string{"0", "0"}, 0},
		"not computed": {staleBook, sheetStyles, formula, []string{"0", ""}, 1},
	} {
		table, err := ReadSheet(bareWorkbook(t, c.calculation, c.styles, sheetHeader+c.row), "", "t", "q")
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if !slices.Equal(table.cells(0), c.want) || table.Check(0) != nil || len(table.Notes()) != c.notes {
			t.Errorf("%s: got %q, %v and the notes %v", name, table.cells(0), table.Check(0), table.Notes())
		}
	}
}

func TestAddedHoursDoNotDrift(t *testing.T) {
	const hours = 6000
	var rows strings.Builder
	for hour, day := 0, 45352.0; hour < hours; hour, day = hour+1, day+1.0/24 {
		fmt.Fprintf(&rows, `<row><c s="1"><v>%v</v></c><c><v>1</v></c></row>`, day)
	}
	table, err := ReadSheet(bareWorkbook(t, "", sheetStyles, sheetHeader+rows.String()), "", "t", "q")
	if err != nil {
		t.Fatal(err)
	}
	if got, want := table.Text(hours-1, 0), time.Date(2024, 3, 1, hours-1, 0, 0, 0, time.UTC).Format(time.DateTime); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// No workbook makes the reader panic. The parts are varied, as a change to the archive would only spoil its checksums.
func FuzzWorkbook(f *testing.F) {
	f.Add(staleBook, sheetStyles, sheetHeader+`<row r="2"><c r="A2" s="1"><v>45352.5</v></c><c r="B2" s="3"><f>A2</f><v>0</v></c></row>`)
	f.Add(`<workbookPr date1904="1"/>`, "", sheetHeader+`<row><c t="s"><v>-1</v></c><c t="inlineStr" s="9"><is><t>x</t></is></c></row>`)
	f.Fuzz(func(t *testing.T, calculation, styles, rows string) {
		if table, err := ReadSheet(bareWorkbook(t, calculation, styles, rows), "", "t", "q"); err == nil {
			expectRisingLines(t, table)
		}
	})
}

func expectRisingLines(t *testing.T, table *Table) {
	t.Helper()
	for row := 1; row < table.Len(); row++ {
		if table.Line(row) <= table.Line(row-1) {
			t.Errorf("row %d is on line %d", row, table.Line(row))
		}
	}
}

// No stated layout makes the reader or the joining of dates panic, or lose its place.
func FuzzFormats(f *testing.F) {
	f.Add("      t    TOT q\nR     1      2.5\n", uint8(0))
	f.Add("# t q\n1 (2 3)\n\n12/31 24:00 4\nend\n", uint8(5))
	f.Add("t,q\n2020,1\nt,q\n01/05,2\n", uint8(8))
	f.Fuzz(func(t *testing.T, source string, kind uint8) {
		headers := []Header{{}, {None: true}, {Line: 2}, {Names: []string{"t", "q"}}}
		table, err := Format{Header: headers[kind%4], Block: int(kind/4+1)%4 - 1}.ReadSheet(strings.NewReader(source), "", "t", "q")
		if err != nil || table.Len() == 0 {
			return
		}
		expectRisingLines(t, table)
		if dated, _, err := table.Dated([]int{0, len(table.names) - 1}, 2020); err == nil && dated.Len() != table.Len() {
			t.Errorf("%d rows have %d dates", table.Len(), dated.Len())
		}
	})
}
