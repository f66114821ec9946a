package chart

import (
	"math"
	"time"
)

// TimeTicks returns at most about n round times on a linear scale of seconds since 1970, in UTC.
func (s Scale) TimeTicks(n int) []Tick {
	const minute, hour, day, month = 60, 3600, 86400, 2629800
	var ticks []Tick
	add := func(t time.Time, layout string) {
		if at := float64(t.Unix()); s.spans(at) {
			ticks = append(ticks, Tick{s.At(at), t.UTC().Format(layout)})
		}
	}
	rough := (s.high - s.low) / float64(n)
	for _, step := range []float64{1, 5, 15, minute, 5 * minute, 15 * minute, hour, 3 * hour, 6 * hour, 12 * hour, day, 2 * day, 7 * day, 14 * day, 21 * day} {
		if step < rough {
			continue
		}
		for at := math.Ceil(s.low/step) * step; at <= s.high; at += step {
			layout := time.DateOnly
			switch {
			case step < minute:
				layout = time.TimeOnly
			case step < day:
				layout = "Jan 2 15:04"
			}
			add(time.Unix(int64(at), 0), layout)
		}
		return ticks
	}
	months, layout := 12*int(math.Ceil(rough/month/12)), "2006"
	for _, few := range []int{6, 3, 2, 1} {
		if float64(few)*month >= rough {
			months, layout = few, "Jan 2006"
		}
	}
	for t := time.Date(time.Unix(int64(s.low), 0).UTC().Year(), 1, 1, 0, 0, 0, 0, time.UTC); float64(t.Unix()) <= s.high; t = t.AddDate(0, months, 0) {
		add(t, layout)
	}
	return ticks
}
