package jobfile

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

const (
	day         = 24 * time.Hour
	maxDuration = 100 * 365 * day
)

var (
	durationTerm = lazy.Regexp(`^([\d.,]*\d(?:e[+-]?\d+)?) ?(\pL+)[ ,]*`)
	// As Slurm writes a time limit. Two fields could be hours or minutes, and are refused.
	clockDuration = lazy.Regexp(`^(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)$`)

	units = map[time.Duration]string{
		time.Nanosecond:  "ns",
		time.Microsecond: "us µs μs",
		time.Millisecond: "ms msec millisecond milliseconds",
		time.Second:      "s sec secs second seconds",
		time.Minute:      "m min mins minute minutes",
		time.Hour:        "h hr hrs hour hours",
		day:              "d day days",
		7 * day:          "w week weeks",
	}
)

// duration reads 30s, 1.5h, 1h30m, "10 min", 7d or 12:00:00. It is nil if absent or "none".
func (f field) duration() *durationpb.Duration {
	if !f.given() {
		return nil
	}
	s := strings.Join(strings.Fields(strings.ToLower(f.node.text)), " ")
	if s == "none" {
		return nil
	}
	bare, err := number.Parse(s)
	nanoseconds, ok := parseDuration(strings.TrimPrefix(s, "-"))
	switch {
	case err == nil && bare > 0 && !math.IsInf(bare, 0): // Seconds to most programs, but minutes to Slurm.
		f.fail("needs a unit, got %s; write %[2]ss, %[2]sm or %[2]sh", f.node.describe(), text.Trim(s))
	case err == nil && bare <= 0, ok && (nanoseconds < 1 || s[0] == '-'):
		f.fail("must be above zero, got %s; leave it out for no limit", f.node.describe())
	case !ok:
		f.mustBe("a duration such as 30s, 10m, 1.5h or 7d")
	case nanoseconds > float64(maxDuration):
		f.mustBe("at most 100 years")
	default:
		return durationpb.New(time.Duration(math.Round(nanoseconds)))
	}
	return nil
}

// wait reads a duration that may be 0 or "none". Those give the least there is, since 0 stands for an absent one.
func (f field) wait() time.Duration {
	if f.is(scalar) {
		s := text.Fold(f.node.text)
		if nanoseconds, ok := parseDuration(s); ok && nanoseconds == 0 || s == "0" || s == "none" {
			return time.Nanosecond
		}
	}
	return f.duration().AsDuration()
}

func parseDuration(s string) (nanoseconds float64, ok bool) {
	if m := clockDuration().FindStringSubmatch(s); m != nil {
		for i, unit := range []time.Duration{day, time.Hour, time.Minute, time.Second} {
			n, _ := strconv.ParseFloat(m[1+i], 64) // No days are 0.
			nanoseconds += n * float64(unit)
		}
		return nanoseconds, true
	}
	for ok = s != ""; s != ""; {
		m := durationTerm().FindStringSubmatch(s)
		if m == nil {
			return 0, false
		}
		n, err := number.DecimalPoint.Parse(m[1])
		unit := unitNamed(m[2])
		if err != nil || unit == 0 {
			return 0, false
		}
		nanoseconds, s = nanoseconds+n*float64(unit), s[len(m[0]):]
	}
	return nanoseconds, ok
}

func unitNamed(name string) time.Duration {
	for unit, names := range units {
		if slices.Contains(strings.Fields(names), name) {
			return unit
		}
	}
	return 0
}
