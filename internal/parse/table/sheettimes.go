package table

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

// A mark begins the day number in the cell of a date or a time. They are characters for private use.
const (
	dateMark     = "\ue000"
	fineDateMark = "\ue001" // It is shown with parts of a second.
	elapsedMark  = "\ue002"
	timeMarks    = dateMark + fineDateMark + elapsedMark
)

// driftPerRow is the most seconds that rounding adds to a date which is the one above it plus a step.
const driftPerRow = 0.35e-6

var (
	// formatText fits the parts of a number format that are no codes for a date.
	formatText    = lazy.Regexp(`"[^"]*"|[\\_*].|\[[^\]]*\]`)
	elapsedFormat = lazy.Regexp(`(?i)\[(?:h+|m+|s+)\]`)
	lineEnds      = strings.NewReplacer("\r", " ", "\n", " ")
)

// markOf returns the mark for a number format, or "" if that is not for a date or a time.
func markOf(format string) string {
	switch codes := strings.ToLower(formatText().ReplaceAllString(format, "")); {
	case elapsedFormat().MatchString(format):
		return elapsedMark
	case strings.Contains(codes, "s.0"):
		return fineDateMark
	case strings.ContainsAny(codes, "dmyhs"):
		return dateMark
	}
	return ""
}

// supply fills in a part of the styles that a workbook may lack, and excelize needs.
func supply[T any](part **T) {
	if *part == nil {
		*part = new(T)
	}
}

// replaceFormats has numbers shown in full, and dates as marked day numbers. That
// is the one way to learn which cells are dates while their rows stream by.
func (w *workbook) replaceFormats() error {
	if w.Styles == nil || w.Styles.CellXfs == nil || len(w.Styles.CellXfs.Xf) == 0 {
		return nil
	}
	supply(&w.Styles.Fonts)
	supply(&w.Styles.Fills)
	supply(&w.Styles.Borders)
	formats := map[string]*int{"": new(-1)}
	for _, mark := range []string{dateMark, fineDateMark, elapsedMark} {
		id, err := w.NewStyle(&excelize.Style{CustomNumFmt: new(`"` + mark + `"0.0000000000`)})
		if err != nil {
			return fmt.Errorf("the workbook is damaged: %w", err)
		}
		formats[mark] = w.Styles.CellXfs.Xf[id].NumFmtID
	}
	marks := map[int]string{}
	for _, builtIn := range [][2]int{{14, 22}, {27, 36}, {45, 45}, {50, 58}, {71, 81}} {
		for format := builtIn[0]; format <= builtIn[1]; format++ {
			marks[format] = dateMark
		}
	}
	marks[46], marks[47], marks[79], marks[80] = elapsedMark, fineDateMark, elapsedMark, fineDateMark
	for _, format := range w.Styles.NumFmts.NumFmt {
		marks[format.NumFmtID] = markOf(format.FormatCode)
	}
	for i, style := range w.Styles.CellXfs.Xf {
		var mark string
		if style.NumFmtID != nil {
			mark = marks[*style.NumFmtID]
		}
		w.Styles.CellXfs.Xf[i].NumFmtID = formats[mark]
	}
	return nil
}

// cell spells out a date or a time, to the millisecond, and puts any other cell on one line.
func (w *workbook) cell(shown string, line int) string {
	first, size := utf8.DecodeRuneInString(shown)
	if !strings.ContainsRune(timeMarks, first) {
		return lineEnds.Replace(shown)
	}
	days, err := strconv.ParseFloat(shown[size:], 64)
	if err != nil {
		return shown[size:]
	}
	mark, seconds := shown[:size], days*24*3600
	if whole := math.Round(seconds); mark == dateMark && math.Abs(seconds-whole) < 1e-3+driftPerRow*float64(line) {
		seconds = whole
	}
	milliseconds := int64(math.Round(seconds * 1000))
	if mark == elapsedMark {
		return fmt.Sprintf("%02d:%s", milliseconds/time.Hour.Milliseconds(), time.UnixMilli(milliseconds).UTC().Format("04:05.999"))
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 60 { // Excel counts a 29 February 1900.
		epoch = epoch.AddDate(0, 0, 1)
	}
	at := time.UnixMilli(epoch.UnixMilli() + milliseconds).UTC()
	if days < 1 {
		return at.Format("15:04:05.999")
	}
	return strings.TrimSuffix(at.Format("2006-01-02 15:04:05.999"), " 00:00:00")
}
