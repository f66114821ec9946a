package table

import (
	"strconv"
	"strings"
	"time"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

// All of these are matched against lower-case text.
var (
	numericDate = lazy.Regexp(`^(\d{1,4})([-/.]) ?(\d{1,2})[-/.] ?(\d{1,4})$`)
	compactDate = lazy.Regexp(`^([12]\d{3})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)?z?)?$`)
	yearMonth   = lazy.Regexp(`^(?:(\d{4})[-/](\d\d?)|(\d\d?)[-/](\d{4}))$`)
	clock       = lazy.Regexp(`(?:^|t|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? *(?:([ap])\.?m\.?)? *(z|utc|gmt)? *(?:([+-])(\d\d):?(\d\d)?)?$`)
	elapsed     = lazy.Regexp(`^(\d{2,6}):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)?$`)
	weekday     = lazy.Regexp(`^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +`)
	dateField   = lazy.Regexp(`(\d+)(?:st|nd|rd|th|er)?|\pL+`)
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
	if d, ok = parsePlainDate(s); ok {
		return d, true
	}
	s = weekday().ReplaceAllString(strings.Join(strings.Fields(strings.ToLower(s)), " "), "")
	if m := compactDate().FindStringSubmatch(s); m != nil {
		d = date{year: atoi(m[1]), month: atoi(m[2]), day: atoi(m[3])}
		return d, d.setClock([]string{1: m[4], 2: m[5], 3: m[6], 9: ""})
	}
	if m := elapsed().FindStringSubmatch(s); m != nil { // Its hours go on past 24.
		d = date{month: 1, day: 1}
		ok = d.setClock([]string{2: m[2], 3: m[3], 4: m[4], 9: ""})
		d.clock += time.Duration(atoi(m[1])) * time.Hour
		return d, ok
	}
	if m := clock().FindStringSubmatch(s); m != nil {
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

// parsePlainDate reads the commonest spellings without the patterns' cost:
// a date in numbers, and perhaps a time of whole seconds.
func parsePlainDate(s string) (d date, ok bool) {
	var fields [6]string
	var marks [6]byte
	var zone string
	if rest, utc := strings.CutSuffix(s, "Z"); utc {
		s, zone = rest, "z"
	}
	n := 0
	for ; s != "" && n < len(fields); n++ {
		end := 0
		for end < len(s) && s[end] >= '0' && s[end] <= '9' {
			end++
		}
		if end == 0 || end > 4 || end > 2 && n != 0 && n != 2 || end == 1 && n > 3 {
			return date{}, false
		}
		if fields[n], s = s[:end], s[end:]; len(s) > 1 {
			marks[n], s = s[0], s[1:]
		}
	}
	timed := n > 4 && (marks[2] == ' ' || marks[2] == 'T') && marks[3] == ':' && (n == 5 || marks[4] == ':')
	if s != "" || n != 3 && !timed || marks[0] != marks[1] || strings.IndexByte("-/.", marks[0]) < 0 {
		return date{}, false
	}
	if !d.setClock([]string{1: fields[3], 2: fields[4], 3: fields[5], 6: zone, 9: ""}) || !d.setFields(fields[0], fields[1], fields[2], marks[0]) {
		return date{}, false
	}
	return d, true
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
	if m := yearMonth().FindStringSubmatch(s); m != nil {
		d.year, d.month, d.day = atoi(m[1]+m[4]), atoi(m[2]+m[3]), 1
		return true
	}
	m := numericDate().FindStringSubmatch(s)
	return m != nil && d.setFields(m[1], m[3], m[4], m[2][0])
}

func (d *date) setFields(first, second, third string, mark byte) bool {
	if len(first) == 4 {
		d.year, d.month, d.day = atoi(first), atoi(second), atoi(third)
		return true
	}
	// With points, the day comes first everywhere.
	d.day, d.month, d.eitherOrder = atoi(first), atoi(second), mark != '.'
	return d.setYear(third)
}

// setWorded reads 2 Jan 2024, January 2nd, 2024, 02-Jan-24, 2024-Jan-02 and Jan 2024.
func (d *date) setWorded(s string) bool {
	var numbers []string
	for _, m := range dateField().FindAllStringSubmatch(s, -1) {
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
func atoi(digits string) (n int) {
	if digits != "" { // Atoi's error is costly.
		n, _ = strconv.Atoi(digits)
	}
	return n
}
