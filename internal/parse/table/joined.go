package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

const noteMonthFirst = "no date shows whether its day or its month is first; as they have no year, the month was taken to be"

// ErrNoDate is wrapped by the error for key columns of which no date can be made.
var ErrNoDate = errors.New("no date")

// A datePart is what a key column adds to a date.
type datePart int

const (
	yearPart datePart = iota
	monthPart
	dayPart
	hourPart
	minutePart
	secondPart
	dayOfYearPart
	wholeDatePart
	clockPart
	noPart
)

var (
	partNames = [...]string{
		yearPart: "year yr y yy yyyy jahr année annee año", monthPart: "month mon mnth mo m mm monat mois mes",
		dayPart: "day dy da d dd tag jour día dia", hourPart: "hour hr h hh stunde heure hora", minutePart: "minute min mi mn",
		secondPart: "second sec s ss", dayOfYearPart: "doy jday julianday dayofyear yday",
	}
	dayAndMonth = lazy.Regexp(`^(\d\d?)(?:([-/])(\d\d?)|\.(\d\d?)\.)$`)
	newYearsEve = lazy.Regexp(`(?i)^(?:12\D31|31\D12|dec\w*\W+31|31\W+dec\w*)\b`)
	newYearsDay = lazy.Regexp(`(?i)^(?:0?1\D0?1|jan\w*\W+0?1|0?1\W+jan\w*)\b`)
)

// A joiner makes one date of the key columns that hold its parts, through all parts of a table.
type joiner struct {
	year   int              // of the first date that has none, or 0
	parts  map[datePart]int // their columns
	others []int            // the remaining keys
	passed map[string]yearsPassed
}

// yearsPassed follows the dates without a year in the rows that share their other keys.
type yearsPassed struct {
	count int
	atEve bool
}

// Dated returns a table with a column for the date that is spread over some of the key columns. The new
// keys are that column and then the others. Dates without a year begin in the given one, unless that is 0.
func (t *Table) Dated(keys []int, year int) (*Table, []int, error) {
	return (&joiner{year: year}).join(t, keys)
}

func (j *joiner) join(t *Table, keys []int) (*Table, []int, error) {
	if j.parts == nil {
		if err := j.assign(t, keys); err != nil {
			return nil, nil, err
		}
	}
	if len(j.parts) == 1 && j.has(wholeDatePart) && j.year == 0 {
		return t, append([]int{j.parts[wholeDatePart]}, j.others...), nil
	}
	var names []string
	for _, col := range keys {
		if !slices.Contains(j.others, col) {
			names = append(names, t.names[col])
		}
	}
	joined, wider, width := *t, *t.layout, len(t.names)
	wider.names = append(slices.Clone(t.names), strings.Join(names, " "))
	joined.layout, joined.rows, joined.notations = &wider, newRows(t.Len(), width+1, t.text.Len()+t.Len()*len(time.DateTime)), append(slices.Clone(t.notations), 0)
	joined.annual = len(j.parts) == 1 && j.has(yearPart)
	cells := make([]string, width+1)
	for at := range t.Len() {
		for col := range width {
			cells[col] = t.Text(at, col)
		}
		cells[width] = j.date(cells)
		joined.add(record{line: t.Line(at), cells: cells}, t.faults[at])
	}
	joined.yearAdded = len(j.passed) > 0
	return &joined, append([]int{width}, j.others...), nil
}

func (j *joiner) has(part datePart) bool {
	_, has := j.parts[part]
	return has
}

// assign tells the parts by the first row's cells and the columns' names. Columns that
// are known only by position go from the year down.
func (j *joiner) assign(t *Table, keys []int) error {
	j.parts, j.passed = map[datePart]int{}, map[string]yearsPassed{}
	var names []string
	before := noPart
	for _, col := range keys {
		cell, part := t.Text(0, col), partNamed(t.names[col])
		_, isDate := parseDate(cell)
		switch whole := cell != "" && strings.Trim(cell, digits) == ""; {
		case clock().FindString(strings.ToLower(cell)) == strings.ToLower(cell) && cell != "":
			part = clockPart
		case isDate, lacksYear(cell) && part != monthPart:
			part = wholeDatePart
		case part == monthPart && j.has(hourPart):
			part = minutePart
		case part != noPart || !whole || !isValue(t.names[col]):
		case len(cell) == len("2024") && !j.has(yearPart):
			part = yearPart
		case before < secondPart:
			part = before + 1
		}
		if names, before = append(names, t.names[col]), part; part == noPart || j.has(part) {
			j.others = append(j.others, col)
		} else {
			j.parts[part] = col
		}
	}
	if j.has(dayPart) && !j.has(monthPart) {
		j.parts[dayOfYearPart] = j.parts[dayPart]
	}
	if j.has(wholeDatePart) || j.has(yearPart) || j.year != 0 && (j.has(monthPart) || j.has(dayOfYearPart)) {
		return nil
	}
	return fmt.Errorf("%w can be made of %s: it needs a date, or columns named year, month and day; add year if there is none", ErrNoDate, text.List(names))
}

func partNamed(name string) datePart {
	for part, names := range partNames {
		if slices.Contains(strings.Fields(names), looseName(name)) {
			return datePart(part)
		}
	}
	return noPart
}

// date spells a row's date. If its parts make none, the result is a key that is only text.
func (j *joiner) date(cells []string) string {
	part := func(p datePart) string {
		if col, has := j.parts[p]; has {
			return cells[col]
		}
		return ""
	}
	day := part(wholeDatePart)
	if !j.has(wholeDatePart) {
		day = j.calendarDay(part, cells)
	} else if len(day) == len("20240131") && compactDate().MatchString(day) {
		day = day[:4] + "-" + day[4:6] + "-" + day[6:]
	} else if j.year != 0 && lacksYear(day) {
		day = withYear(day, j.yearOf(day, cells))
	}
	if j.has(hourPart) {
		return day + " " + twoDigits(part(hourPart)) + ":" + twoDigits(cmp.Or(part(minutePart), "0")) + ":" + twoDigits(cmp.Or(part(secondPart), "0"))
	}
	return strings.TrimSpace(day + " " + part(clockPart))
}

func (j *joiner) calendarDay(part func(datePart) string, cells []string) string {
	year, month, day := part(yearPart), twoDigits(part(monthPart)), twoDigits(part(dayPart))
	if named := monthNamed(strings.ToLower(month)); named > 0 {
		month = twoDigits(strconv.Itoa(named))
	}
	if !j.has(yearPart) {
		year = strconv.Itoa(j.yearOf(month+"-"+day, cells))
	} else if d := (date{}); len(year) == 2 && d.setYear(year) {
		year = strconv.Itoa(d.year)
	}
	switch {
	case j.has(monthPart) && j.has(dayPart):
		return year + "-" + month + "-" + day
	case j.has(dayOfYearPart):
		if at := time.Date(atoi(year), 1, atoi(part(dayOfYearPart)), 0, 0, 0, 0, time.UTC); at.Year() == atoi(year) || !j.has(yearPart) {
			return at.Format(time.DateOnly)
		}
		return year + ", day " + part(dayOfYearPart)
	case j.has(monthPart):
		return year + "-" + month
	}
	return year + "-01-01"
}

// twoDigits pads a whole number, which may be written as 3.0.
func twoDigits(cell string) string {
	if whole, decimals, _ := strings.Cut(cell, "."); strings.Trim(decimals, "0") == "" {
		cell = whole
	}
	if len(cell) == 1 {
		return "0" + cell
	}
	return cell
}

// yearOf returns the year of a row's day, which goes up when 1 January follows 31 December.
func (j *joiner) yearOf(day string, cells []string) int {
	var series string
	for _, col := range j.others {
		series += cells[col] + "\n"
	}
	passed := j.passed[series]
	if passed.atEve && newYearsDay().MatchString(day) {
		passed.count++
	}
	passed.atEve = newYearsEve().MatchString(day)
	j.passed[series] = passed
	return j.year + passed.count
}

// lacksYear reports whether a cell is a date but for its year.
func lacksYear(cell string) bool {
	if _, isDate := parseDate(cell); isDate {
		return false
	}
	_, isDate := parseDate(withYear(cell, 2000))
	return isDate
}

func withYear(cell string, year int) string {
	day := strings.ToLower(cell)
	timeOfDay := clock().FindString(day)
	day = strings.TrimSuffix(day, timeOfDay)
	if m := dayAndMonth().FindStringSubmatch(day); m != nil {
		day += m[2]
	} else {
		day += " "
	}
	return strings.TrimSpace(fmt.Sprintf("%s%04d %s", day, year, strings.TrimLeft(timeOfDay, "t, ")))
}
