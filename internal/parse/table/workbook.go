package table

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

const (
	unpackedBytes = 128 << 20
	// dateMark begins the day number of a date's cell. It is a character for private use.
	dateMark = "\ue000"
)

// ErrSheet is wrapped by the error for a sheet that is wrongly named, or needs to be named.
var ErrSheet = errors.New("sheet")

var (
	// formatText fits the parts of a number format that are no codes for a date.
	formatText = lazy.Regexp(`"[^"]*"|[\\_*].|\[[^\]]*\]`)
	lineEnds   = strings.NewReplacer("\r", " ", "\n", " ")
)

// ReadSheet is [Read] for a text or an .xlsx workbook, whose rows count as lines.
// If sheet is empty, it is the only one that has the wanted columns.
func ReadSheet(source io.Reader, sheet string, wanted ...string) (*Table, error) {
	in := bufio.NewReader(source)
	if head, _ := in.Peek(4); string(head) != "PK\x03\x04" {
		t, err := Read(in, wanted...)
		if err == nil && sheet != "" {
			return nil, fmt.Errorf("%w needs an .xlsx workbook, but this is text", ErrSheet)
		}
		return t, err
	}
	book, err := openWorkbook(in)
	if err != nil {
		return nil, err
	}
	defer book.Close()
	names := book.GetSheetList()
	if sheet == "" && len(names) != 1 {
		return book.find(names, wanted)
	}
	at := slices.IndexFunc(names, func(name string) bool { return sheet == "" || strings.EqualFold(text.Trim(name), text.Trim(sheet)) })
	if at < 0 {
		return nil, fmt.Errorf("it has no %w %s, only %s", ErrSheet, text.Quote(sheet), text.List(names))
	}
	return book.read(names[at], wanted)
}

type workbook struct {
	*excelize.File
	from1904 bool // its day numbers count from that year, not from 1900
}

func openWorkbook(source io.Reader) (*workbook, error) {
	data, err := io.ReadAll(io.LimitReader(source, MostBytes+1))
	if err != nil {
		return nil, err
	} else if len(data) > MostBytes {
		return nil, errTooLarge
	}
	if err := checkArchive(data); err != nil {
		return nil, err
	}
	file, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: unpackedBytes, UnzipXMLSizeLimit: unpackedBytes})
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	properties, err := file.GetWorkbookProps()
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	book := &workbook{file, properties.Date1904 != nil && *properties.Date1904}
	return book, book.replaceFormats()
}

// checkArchive reads every part, because excelize takes a damaged sheet for a short one.
func checkArchive(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return fmt.Errorf("the workbook is damaged: %w", err)
	}
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(f.Name, "workbook.xml") }) {
		return errors.New("this is an archive, or a workbook that is no .xlsx; save it as .xlsx or CSV")
	}
	left := int64(unpackedBytes)
	for _, file := range archive.File {
		part, err := file.Open()
		if err == nil {
			var n int64
			n, err = io.Copy(io.Discard, io.LimitReader(part, left+1))
			left -= n
		}
		if left < 0 {
			return fmt.Errorf("a workbook may have at most %d MiB when it is unpacked; save the sheet as CSV", unpackedBytes>>20)
		} else if err != nil {
			return fmt.Errorf("the workbook is damaged: %w", err)
		}
	}
	return nil
}

// replaceFormats has numbers shown in full, and dates as marked day numbers. That
// is the one way to learn which cells are dates while their rows stream by.
func (w *workbook) replaceFormats() error {
	id, err := w.NewStyle(&excelize.Style{CustomNumFmt: new(`"` + dateMark + `"0.0000000000`)})
	if err != nil {
		return fmt.Errorf("the workbook is damaged: %w", err)
	}
	styles, isDate := w.Styles.CellXfs.Xf, map[int]bool{}
	for _, builtIn := range [][2]int{{14, 22}, {27, 36}, {45, 47}, {50, 58}, {71, 81}} {
		for format := builtIn[0]; format <= builtIn[1]; format++ {
			isDate[format] = true
		}
	}
	for _, format := range w.Styles.NumFmts.NumFmt {
		isDate[format.NumFmtID] = strings.ContainsAny(formatText().ReplaceAllString(format.FormatCode, ""), "dmyhsDMYHS")
	}
	marked := styles[id].NumFmtID
	for i, style := range styles {
		if styles[i].NumFmtID = new(-1); style.NumFmtID != nil && isDate[*style.NumFmtID] {
			styles[i].NumFmtID = marked
		}
	}
	return nil
}

// find reads the one sheet that has the wanted columns.
func (w *workbook) find(sheets, wanted []string) (found *Table, err error) {
	var having []string
	for _, sheet := range sheets {
		if t, err := w.read(sheet, wanted); errors.Is(err, errTooLarge) {
			return nil, err
		} else if err == nil {
			if _, err := t.Columns(wanted...); err == nil {
				found, having = t, append(having, sheet)
			}
		}
	}
	if len(having) == 0 {
		return nil, fmt.Errorf("no %w has the columns %s; its sheets are %s", ErrSheet, text.List(wanted), text.List(sheets))
	} else if len(having) > 1 {
		return nil, fmt.Errorf("add %w to say which of %s to read", ErrSheet, text.List(having))
	}
	return found, nil
}

// read goes by way of CSV, so that titles, units and totals are found as in any other table.
func (w *workbook) read(sheet string, wanted []string) (*Table, error) {
	rows, err := w.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var saved bytes.Buffer
	out := csv.NewWriter(&saved)
	for width := 0; rows.Next(); {
		cells, err := rows.Columns()
		if err != nil {
			return nil, err
		}
		size := saved.Len()
		for i, cell := range cells {
			if size += len(cell); size > MostBytes { // Many cells may share one long text.
				return nil, errTooLarge
			}
			cells[i] = w.cell(cell)
		}
		width = max(width, len(cells))
		if err := out.Write(append(cells, make([]string, width-len(cells))...)); err != nil || size > MostBytes {
			return nil, cmp.Or(err, errTooLarge)
		}
	}
	out.Flush()
	if err := rows.Error(); err != nil {
		return nil, err
	}
	return Read(&saved, wanted...)
}

// cell spells out a date, to the millisecond, and puts any other cell on one line.
func (w *workbook) cell(shown string) string {
	marked, isDate := strings.CutPrefix(shown, dateMark)
	if !isDate {
		return lineEnds.Replace(shown)
	}
	days, err := strconv.ParseFloat(marked, 64)
	if err != nil {
		return marked
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 60 { // Excel counts a 29 February 1900.
		epoch = epoch.AddDate(0, 0, 1)
	}
	at := time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*24*3600*1000))).UTC()
	if days < 1 {
		return at.Format("15:04:05.999")
	}
	return strings.TrimSuffix(at.Format("2006-01-02 15:04:05.999"), " 00:00:00")
}
