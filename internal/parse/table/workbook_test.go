package table

import (
	"archive/zip"
	"bytes"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// gauge returns a workbook with a sheet of notes, and for each name one with a title, a header and a row.
func gauge(t *testing.T, from1904 bool, format *excelize.Style, day any, sheets ...string) []byte {
	t.Helper()
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	book := excelize.NewFile()
	must(book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
	must(book.SetCellStr("Sheet1", "A1", "Notes"))
	dates, err := book.NewStyle(format)
	must(err)
	rounded, err := book.NewStyle(&excelize.Style{CustomNumFmt: new(`#,##0.0 "m3/s"`)})
	must(err)
	for _, sheet := range sheets {
		_, err := book.NewSheet(sheet)
		must(err)
		must(book.SetCellStr(sheet, "A1", "Gauge 7,\nupstream"))
		must(book.SetSheetRow(sheet, "B3", &[]any{"Date", "Flow (m3/s)"}))
		must(book.SetSheetRow(sheet, "B4", &[]any{day, 1234.56789}))
		must(book.SetCellStyle(sheet, "B4", "B4", dates))
		must(book.SetCellStyle(sheet, "C4", "C4", rounded))
	}
	saved, err := book.WriteToBuffer()
	must(err)
	return saved.Bytes()
}

func TestWorkbookCellsAreReadAsStoredNotAsShown(t *testing.T) {
	custom := func(format string) *excelize.Style { return &excelize.Style{CustomNumFmt: &format} }
	for _, c := range []struct {
		from1904 bool
		format   *excelize.Style
		day      any
		want     string
	}{
		{false, &excelize.Style{NumFmt: 14}, 45323, "2024-02-01"},
		{true, &excelize.Style{NumFmt: 14}, 43861, "2024-02-01"},
		{false, &excelize.Style{NumFmt: 14}, 31, "1900-01-31"},
		{false, custom(`[$-407]d\.\ mmm`), 45323.5625, "2024-02-01 13:30:00"},
		{false, &excelize.Style{NumFmt: 22}, 45323.99999999999, "2024-02-02"},
		{false, &excelize.Style{NumFmt: 22}, 45323 + 0.25/86400, "2024-02-01 00:00:00.25"},
		{true, &excelize.Style{NumFmt: 20}, 0.5625, "13:30:00"},
		{false, &excelize.Style{NumFmt: 14}, "1 Feb 2024", "1 Feb 2024"},
		{false, custom(`[Red]0 "days"`), 45323.5, "45323.5"},
	} {
		table, err := ReadSheet(bytes.NewReader(gauge(t, c.from1904, c.format, c.day, "Upper")), "", "date", "flow")
		if err != nil {
			t.Fatal(err)
		}
		if got := table.cells(0); !slices.Equal(got, []string{"", c.want, "1234.56789"}) || table.Line(0) != 4 {
			t.Errorf("%v gives %q on line %d; want %s", c.day, got, table.Line(0), c.want)
		}
	}
}

func archiveOf(t *testing.T, name string, mebibytes int) []byte {
	t.Helper()
	var saved bytes.Buffer
	archive, blanks := zip.NewWriter(&saved), strings.Repeat(" ", 1<<20)
	part, err := archive.Create(name)
	for i := 0; i < mebibytes && err == nil; i++ {
		_, err = io.WriteString(part, blanks)
	}
	if err != nil || archive.Close() != nil {
		t.Fatal(err)
	}
	return saved.Bytes()
}

func TestWorkbookRefusals(t *testing.T) {
	two := gauge(t, false, &excelize.Style{}, 1, "Upper", "Lower")
	if table, err := ReadSheet(bytes.NewReader(two), "lower", "date", "flow"); err != nil || table.Len() != 1 {
		t.Errorf("a sheet by name: %v", err)
	}
	damaged := bytes.Clone(two)
	damaged[bytes.Index(damaged, []byte("sheet2.xml"))+100]++
	for _, c := range []struct {
		data        []byte
		sheet, want string
	}{
		{two, "", `add sheet to say which of "Upper", "Lower" to read`},
		{two, "Middle", `no sheet "Middle", only "Sheet1", "Upper", "Lower"`},
		{two[:len(two)/2], "", "damaged"},
		{damaged, "Upper", "damaged"},
		{[]byte("date,flow\n1,2\n"), "Upper", "this is text"},
		{archiveOf(t, "content.xml", 0), "", "no .xlsx"},
		{archiveOf(t, "xl/workbook.xml", unpackedBytes>>20+1), "", "at most 128 MiB when it is unpacked"},
	} {
		if _, err := ReadSheet(bytes.NewReader(c.data), c.sheet, "date", "flow"); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v; want %q", err, c.want)
		}
	}
}
