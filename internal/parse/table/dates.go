package table

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// All of these are matched against lower-case text.
var (
	numericDate = regexp.MustCompile(`^(\d{1,4})([-/.]) ?(\d{1,2})[-/.] ?(\d{1,4})$`)
	compactDate = regexp.MustCompile(`^([12]\d{3})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)?z?)?$`)
	yearMonth   = regexp.MustCompile(`^(?:(\d{4})[-/](\d\d?)|(\d\d?)[-/](\d{4}))$`)
	clock       = regexp.MustCompile(`(?:^|t|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? *(?:([ap])\.?m\.?)? *(z|utc|gmt)? *(?:([+-])(\d\d):?(\d\d)?)?$`)
	weekday     = regexp.MustCompile(`^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +`)
	dateField   = regexp.MustCompile(`(\d+)(?:st|nd|rd|th|er)?|\pL+`)
)

// monthNames is English, German, French and Spanish. Any start of three letters or more that fits one month names it.
var monthNames = [12]string{
	"january januar jänner janvier enero", "february februar février febrero", "march märz mrz mars marzo",
	"april avril abril", "may mai mayo", "june juni juin junio", "july juli juillet julio", "august août agosto",
	"september septembre septiembre", "october oktober octobre octubre", "november novembre noviembre",
	"december dezember décembre diciembre",
}

// A date is a day, a time of day or both, as written.
type date struct {
	year, month, day int
	eitherOrder      bool          // as in 01/02/2024: month and day may be the other way round
	clock            time.Duration // since midnight
	zoned            bool
	offset           time.Duration // east of UTC
}

// parseDate reads the usual spellings. The date may still be one that no calendar has.
func parseDate(s string) (d date, ok bool) {
	for _, layout := range []string{time.DateOnly, time.DateTime} { // The commonest, without the patterns' cost.
		if t, err := time.Parse(layout, s); err == nil {
			return date{year: t.Year(), month: int(t.Month()), day: t.Day(), clock: t.Sub(t.Truncate(24 * time.Hour))}, true
		}
	}
	s = weekday.ReplaceAllString(strings.Join(strings.Fields(strings.ToLower(s)), " "), "")
	if m := compactDate.FindStringSubmatch(s); m != nil {
		d = date{year: atoi(m[1]), month: atoi(m[2]), day: atoi(m[3])}
		return d, d.setClock([]string{1: m[4], 2: m[5], 3: m[6], 9: ""})
	}
	if m := clock.FindStringSubmatch(s); m != nil {
		if !d.setClock(m) {
			return d, false
		}
		if s = strings.TrimSuffix(s, m[0]); s == "" {
			d.month, d.day = 1, 1
			return d, true
		}
	}
	ok = d.setNumeric(s) || d.setWorded(s)
	return d, ok
}

// setClock takes the groups of the pattern clock.
func (d *date) setClock(m []string) bool {
	hour, minute, second := atoi(m[1]), atoi(m[2]), atoi(m[3])
	if hour > 24 || minute > 59 || second > 60 || m[5] != "" && hour > 12 {
		return false
	}
	switch m[5] {
	case "a":
		hour %= 12
	case "p":
		hour = hour%12 + 12
	}
	d.clock = time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(atoi((m[4] + "000000000")[:9]))
	d.zoned = m[6] != "" || m[7] != ""
	if d.offset = time.Duration(atoi(m[8])*60+atoi(m[9])) * time.Minute; m[7] == "-" {
		d.offset = -d.offset
	}
	return true
}

func (d *date) setNumeric(s string) bool {
	if m := yearMonth.FindStringSubmatch(s); m != nil {
		d.year, d.month, d.day = atoi(m[1]+m[4]), atoi(m[2]+m[3]), 1
		return true
	}
	m := numericDate.FindStringSubmatch(s)
	switch {
	case m == nil:
		return false
	case len(m[1]) == 4:
		d.year, d.month, d.day = atoi(m[1]), atoi(m[3]), atoi(m[4])
		return true
	}
	// With points, the day comes first everywhere.
	d.day, d.month, d.eitherOrder = atoi(m[1]), atoi(m[3]), m[2] != "."
	return d.setYear(m[4])
}

// setWorded reads 2 Jan 2024, January 2nd, 2024, 02-Jan-24, 2024-Jan-02 and Jan 2024.
func (d *date) setWorded(s string) bool {
	var numbers []string
	for _, m := range dateField.FindAllStringSubmatch(s, -1) {
		switch {
		case m[1] != "":
			numbers = append(numbers, m[1])
		case m[0] == "of" || m[0] == "de":
		case d.month != 0:
			return false
		default:
			if d.month = monthNamed(m[0]); d.month == 0 {
				return false
			}
		}
	}
	if len(numbers) == 1 && len(numbers[0]) == 4 {
		numbers = append(numbers, "1")
	}
	if d.month == 0 || len(numbers) != 2 {
		return false
	}
	day, year := numbers[0], numbers[1]
	if len(day) == 4 {
		day, year = year, day
	}
	d.day = atoi(day)
	return len(day) <= 2 && d.setYear(year)
}

// setYear takes two digits for 1969 to 2068, as POSIX does.
func (d *date) setYear(s string) bool {
	if d.year = atoi(s); len(s) == 2 {
		d.year = 1969 + (d.year+31)%100
	}
	return len(s) == 2 || len(s) == 4
}

func monthNamed(word string) (month int) {
	for i, names := range monthNames {
		if len(word) >= 3 && strings.Contains(" "+names, " "+word) {
			if month != 0 {
				return 0
			}
			month = i + 1
		}
	}
	return month
}

// instant returns the moment meant, if the calendar has it.
func (d date) instant(monthFirst bool) (time.Time, bool) {
	if d.eitherOrder && monthFirst {
		d.day, d.month = d.month, d.day
	}
	midnight := time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
	return midnight.Add(d.clock - d.offset), midnight.Day() == d.day && int(midnight.Month()) == d.month
}

// atoi reads digits that a pattern has matched; none are 0.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
