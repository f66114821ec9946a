package number

import (
	"math"
	"slices"
	"strconv"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

// HugeCode is the size from which a code for a missing value is seldom written exactly.
const HugeCode = 1e10

var (
	// fillValues are those of 16-bit integers, Campbell's loggers, well logs, Raven, netCDF, Surfer and the largest floats.
	fillValues = []float64{-32768, -32767, 32767, 65535, -6999, -999.25, -1.2345, 9.96921e36, 1.70141e38,
		math.MaxFloat32, -math.MaxFloat32, 3.4e38, -3.4e38, math.MaxFloat64, -math.MaxFloat64}
	// codeDigits fits -99, 999, -999.9, -8888, 1e20 and their like, written with an exponent.
	codeDigits = lazy.Regexp(`^(?:-9\.90*e\+01|-?9\.99+0*e\+(?:0[2-9]|[1-9]\d+)|-9\.99+0*e\+01|-(?:8\.88+|7\.77+)0*e\+0[2-6]|-?1\.0+e\+[1-9]\d+)$`)
)

// IsUsualCode reports whether x is a number that files commonly have for a gap.
func IsUsualCode(x float64) bool {
	if IsAmong(x, fillValues) {
		return true
	}
	if math.Abs(x) < 99 {
		return false
	}
	digits := strconv.FormatFloat(x, 'e', 6, 64) // Single precision's error is rounded away.
	return codeDigits().MatchString(digits)
}

// IsAmong allows for a code that has been through single precision.
func IsAmong(x float64, codes []float64) bool {
	return slices.ContainsFunc(codes, func(code float64) bool {
		return x == code || (code != math.Trunc(code) || math.Abs(code) >= HugeCode) && math.Abs(x-code) <= 1e-6*math.Abs(code)
	})
}
