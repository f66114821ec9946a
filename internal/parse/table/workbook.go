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
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

const unpackedBytes = 128 << 20

const noteUncomputed = "it has formulas that no spreadsheet has computed, which count as missing; open it in one, and save it"

// ErrSheet is wrapped by the error for a sheet that is wrongly named, or needs to be named.
var ErrSheet = errors.New("sheet")

// ReadSheet is [Read] for a text or an .xlsx workbook, whose rows count as lines.
// If sheet is empty, it is the only one that has the wanted columns.
func ReadSheet(source io.Reader, sheet string, wanted ...string) (*Table, error) {
	return Format{}.ReadSheet(source, sheet, wanted...)
}

// ReadSheet is the package's [ReadSheet] for a table of this format.
func (f Format) ReadSheet(source io.Reader, sheet string, wanted ...string) (*Table, error) {
	in := bufio.NewReader(source)
	if head, _ := in.Peek(4); string(head) != "PK\x03\x04" {
		t, err := f.read(in, wanted, false)
		if err == nil && sheet != "" {
			return nil, fmt.Errorf("%w needs an .xlsx workbook, but this is text", ErrSheet)
		}
		return t, err
	}
	return f.readWorkbook(in, sheet, wanted)
}

func (f Format) readWorkbook(source io.Reader, sheet string, wanted []string) (_ *Table, err error) {
	defer func() { // excelize trusts much of what a file says.
		if fault := recover(); fault != nil {
			err = fmt.Errorf("the workbook is damaged, or of a kind that cannot be read (%v); save it again as .xlsx or CSV", fault)
		}
	}()
	book, err := openWorkbook(source, f)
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
	format   Format
	stale    bool // it asks to be computed when it is opened
	from1904 bool // its day numbers count from that year, not from 1900
}

func openWorkbook(source io.Reader, format Format) (*workbook, error) {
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
	calculation, err := file.GetCalcProps()
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	book := &workbook{file, format, calculation.FullCalcOnLoad != nil && *calculation.FullCalcOnLoad, properties.Date1904 != nil && *properties.Date1904}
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
	var uncomputed bool
	for width, line := 0, 1; rows.Next(); line++ {
		cells, err := rows.Columns()
		if err != nil {
			return nil, err
		}
		size := saved.Len()
		for i, cell := range cells {
			if size += len(cell); size > MostBytes { // Many cells may share one long text.
				return nil, errTooLarge
			}
			if cells[i] = w.cell(cell, line); w.isUncomputed(cell, sheet, i+1, line) {
				cells[i], uncomputed = "", true
			}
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
	t, err := w.format.read(&saved, wanted, true)
	if err == nil && uncomputed {
		t = t.withNote(noteUncomputed)
	}
	return t, err
}

// isUncomputed reports whether a cell has a formula, and the 0 or the blank that libraries store in place of its result.
func (w *workbook) isUncomputed(shown, sheet string, col, line int) bool {
	if !w.stale || strings.Trim(shown, "0."+timeMarks) != "" {
		return false
	}
	name, _ := excelize.CoordinatesToCellName(col, line) // No name has no formula.
	formula, err := w.GetCellFormula(sheet, name)
	return err == nil && formula != ""
}
