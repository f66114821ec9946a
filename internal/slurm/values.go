package slurm

import (
	"strconv"
	"strings"
	"time"
)

// parseLimit reads a time as Slurm writes it: M, M:S, H:M:S, D-H, D-H:M or D-H:M:S. It is 0 for no limit, or any other text.
func parseLimit(text string) (limit time.Duration) {
	units := []time.Duration{time.Minute, time.Second}
	if strings.Contains(text, "-") {
		units = []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second}
	} else if strings.Count(text, ":") == 2 {
		units = []time.Duration{time.Hour, time.Minute, time.Second}
	}
	for i, field := range strings.Split(strings.Replace(text, "-", ":", 1), ":") {
		n, err := strconv.ParseUint(field, 10, 16)
		if err != nil || i >= len(units) {
			return 0
		}
		limit += time.Duration(n) * units[i]
	}
	return limit
}

// arraySize counts the tasks of an array such as 1-9:2,20%4 that may run at once. It is 0 for any other text.
func arraySize(text string) (size int) {
	indexes, throttle, _ := strings.Cut(text, "%")
	for part := range strings.SplitSeq(indexes, ",") {
		span, step, _ := strings.Cut(part, ":")
		from, to, isRange := strings.Cut(span, "-")
		if !isRange {
			to = from
		}
		first, err := strconv.Atoi(from)
		if err != nil || count(to) < first {
			return 0
		}
		size += (count(to)-first)/max(1, count(step)) + 1
	}
	if most := count(throttle); most > 0 {
		return min(size, most)
	}
	return size
}

// count is 0 for a text that is no count. sbatch is left to object to that.
func count(text string) int {
	n, err := strconv.ParseUint(text, 10, 24)
	if err != nil {
		return 0
	}
	return int(n)
}
