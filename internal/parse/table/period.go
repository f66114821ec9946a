package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

const noteUncovered = "the rows do not cover the whole of each observation's period, so aggregate took those that there are; " +
	"simulate a longer span, or leave observations out with from and to"

const noteRepeats = "aggregate took rows together that repeat a time; " + moreKeys

// A Period is the stretch of the calendar that a date stands for.
type Period string

// The periods.
const (
	Hour  Period = "hour"
	Day   Period = "day"
	Month Period = "month"
	Year  Period = "year"
)

// around returns the start and the end of the period that holds an instant.
func (p Period) around(at time.Time) (start, end time.Time) {
	switch year, month, day := at.Date(); p {
	case Hour:
		start = at.Truncate(time.Hour)
		return start, start.Add(time.Hour)
	case Day:
		start = time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
		return start, start.AddDate(0, 0, 1)
	case Month:
		start = time.Date(year, month, 1, 0, 0, 0, 0, time.UTC)
		return start, start.AddDate(0, 1, 0)
	default:
		start = time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC)
		return start, start.AddDate(1, 0, 0)
	}
}

// local returns a moment as its clock shows it.
func (m moment) local() time.Time { return time.Unix(m.seconds+60*int64(m.offset), 0).UTC() }

// coarsen moves each date to the start of its period. Days are those that are written, whatever the zone, and 24:00 ends one.
func (k *keys) coarsen(p Period) {
	for row, m := range k.moments {
		if !m.valid {
			continue
		}
		at := m.local()
		if p != Hour && at.Hour() == 0 && strings.Contains(k.text(row), "24:00") && at.Minute() == 0 {
			at = at.Add(-time.Second)
		}
		start, _ := p.around(at)
		if k.moments[row] = (moment{seconds: start.Unix(), valid: true}); p == Hour {
			k.moments[row] = moment{start.Unix() - 60*int64(m.offset), 0, m.offset, m.zoned, true}
		}
	}
}

// Coarsen makes each date on the axis stand for its period. If that is empty, the dates of some rows must show it.
func (k *Keyed) Coarsen(p Period, rows []int32) (err error) {
	if !k.Times {
		if p != "" {
			return errors.New("period needs a key with dates")
		}
		return nil
	}
	if p == "" {
		if p, err = k.periodOf(rows); err != nil {
			return err
		}
	}
	k.period = p
	k.keys[k.Axis].coarsen(p)
	return nil
}

func (k *Keyed) periodOf(rows []int32) (Period, error) {
	axis := k.keys[k.Axis]
	each := func(is func(row int) bool) bool {
		return !slices.ContainsFunc(rows, func(row int32) bool { return !is(int(row)) })
	}
	first := axis.moment(int(rows[0])).local()
	monthly := each(func(row int) bool { return axis.moment(row).local().Day() == first.Day() }) ||
		each(func(row int) bool { return axis.moment(row).local().AddDate(0, 0, 1).Day() == 1 })
	switch {
	case k.annual:
		return Year, nil
	case each(func(row int) bool { return isMonth(axis.text(row)) }):
		return Month, nil
	case each(func(row int) bool { return !strings.Contains(axis.text(row), ":") }) &&
		(!monthly || each(func(row int) bool { return axis.moment(row).local().Equal(first) }) && first.Day() != 1):
		return Day, nil
	}
	return "", fmt.Errorf("dates such as %s do not show how long a time each observation stands for; add period: hour, day, month or year",
		text.Quote(axis.text(int(rows[0]))))
}

// isMonth reports whether a date has only a month and a year.
func isMonth(date string) bool { return len(dateField().FindAllString(date, -1)) == 2 }

// A coverage is the times of the rows that were gathered for one period.
type coverage struct {
	first, last float64
	rows        int
	repeats     bool // a row came with a time that the others had already reached
}

func (c *coverage) add(at float64) {
	if c.rows++; c.rows == 1 {
		c.first, c.last = at, at
	} else if at >= c.first && at <= c.last {
		c.repeats = true
	}
	c.first, c.last = math.Min(c.first, at), math.Max(c.last, at)
}

// coverageNotes tells whether the rows of some period repeat their times or, with one step after the last, fall short of its length.
func (p *pairing) coverageNotes() []Note {
	const enough = 0.97 // Months differ in length, but one day of a month is missed.
	if !slices.ContainsFunc(p.covered, func(c coverage) bool { return c.last > c.first }) {
		return nil // The keys are no finer than the periods.
	}
	if slices.ContainsFunc(p.covered, func(c coverage) bool { return c.repeats }) {
		return []Note{{Text: noteRepeats}}
	}
	for member, c := range p.covered {
		start, end := p.period.around(p.keys[p.Axis].moment(int(p.Rows[member])).local())
		if c.rows == 1 || (c.last-c.first)*float64(c.rows)/float64(c.rows-1) < enough*end.Sub(start).Seconds() {
			return []Note{{Text: noteUncovered}}
		}
	}
	return nil
}
