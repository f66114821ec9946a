// Package describe puts a job's status into words, so that the terminal, the
// report and the dashboard say the same things in the same way.
package describe

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

// escapes matches a terminal's control sequences (CSI) and commands (OSC).
var escapes = lazy.Regexp(`\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b\n]*(\x07|\x1b\\)`)

// Plain returns s as text that can neither command a terminal nor reorder the
// text around it. Tabs and line feeds stay.
func Plain(s string) string {
	if strings.ContainsRune(s, '\x1b') { // spares an export the pattern for each cell
		s = escapes().ReplaceAllString(s, "")
	}
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t', r == '\n', !unicode.IsControl(r) && !unicode.Is(unicode.Bidi_Control, r):
			return r
		case unicode.IsSpace(r):
			return ' '
		}
		return -1
	}, s)
}

// Line is Plain, on one line.
func Line(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) {
			return ' '
		}
		return r
	}, Plain(s))
}

// Lines returns the lines of a program's output that are not blank, each as Line does.
func Lines(s string) []string {
	var lines []string
	for line := range strings.FieldsFuncSeq(s, func(r rune) bool { return r == '\n' || r == '\r' }) {
		line = strings.TrimRight(Line(strings.ReplaceAll(line, "\t", "    ")), " ")
		if line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

// Short is Line, cut to at most n characters. It drops the middle, because
// names such as those of a cluster's nodes differ at the end.
func Short(s string, n int) string {
	r := []rune(Line(s))
	if len(r) <= n {
		return string(r)
	}
	return string(r[:n/2]) + "…" + string(r[len(r)-(n-1)/2:])
}

// Count writes a count with its thousands marked: 12,345.
func Count(n int64) string {
	s := strconv.FormatInt(n, 10)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Counted writes a count and its noun: "1 slot", "1,000 slots".
func Counted(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Count(n) + " " + noun + "s"
}

// Rounded writes a value to six digits, for a glance.
func Rounded(x float64) string { return strconv.FormatFloat(x+0, 'g', 6, 64) } // -0 + 0 is 0

// Percent writes a share, without rounding a few to none or most to all.
func Percent(share float64) string {
	switch {
	case share > 0 && share < 0.01:
		return "<1%"
	case share > 0.99 && share < 1:
		return "99%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// Duration writes a time in its two largest units: 4.2s, 3m05s, 2d04h.
func Duration(seconds float64) string {
	const minute, hour, day = 60, 3600, 86400
	s := int64(math.Round(min(seconds, 1e15)))
	switch {
	case !(seconds > 0):
		return "0s"
	case seconds < 0.9995e-3:
		return fmt.Sprintf("%.3gµs", seconds*1e6)
	case seconds < 0.9995:
		return fmt.Sprintf("%.3gms", seconds*1e3)
	case seconds < 10:
		return fmt.Sprintf("%.2gs", seconds)
	case s < minute:
		return fmt.Sprintf("%ds", s)
	case s < hour:
		return fmt.Sprintf("%dm%02ds", s/minute, s%minute)
	case s < day:
		return fmt.Sprintf("%dh%02dm", s/hour, s%hour/minute)
	}
	return fmt.Sprintf("%dd%02dh", s/day, s%day/hour)
}

// InWords writes a list as "a, b and c".
func InWords(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

// Sensible writes a result to six digits, but keeps all of its whole part if that can be read.
func Sensible(x float64) string {
	if size := math.Abs(x); size >= 1e5 && size < 1e12 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return Rounded(x)
}
