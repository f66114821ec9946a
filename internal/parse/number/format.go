package number

import (
	"math"
	"strconv"
)

// Format returns the shortest text that reads back as exactly x.
func Format(x float64) string {
	if positional(x) {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// positional reports whether Format writes x without an exponent.
func positional(x float64) bool {
	size := math.Abs(x)
	return size == 0 || size >= 1e-4 && size < 1e15
}

// JSON is Format as a JSON value: a string for an infinity or NaN, which JSON lacks.
func JSON(x float64) string {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return `"` + Format(x) + `"`
	}
	return Format(x)
}
