package export

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/view/bestfit"
)

// fitColumns follow the series' name and its keys.
var fitColumns = []string{"observed", "simulated", "residual"}

// FitCSV writes a row for each observation, with a column for each key of any series, or else for each plain residual.
func FitCSV(w io.Writer, fit bestfit.Fit) error {
	if fit.Series == nil {
		rows := [][]string{{"index", "residual"}}
		for i, r := range fit.Residuals {
			rows = append(rows, []string{strconv.Itoa(i + 1), number.Format(r)})
		}
		return csv.NewWriter(w).WriteAll(rows)
	}
	var keyNames []string
	header := []string{"series"}
	for _, s := range fit.Series {
		for _, name := range s.Description.GetKeyNames() {
			if !slices.Contains(keyNames, name) {
				keyNames, header = append(keyNames, name), append(header, apart("key:", name, append([]string{"series"}, fitColumns...)))
			}
		}
	}
	rows := [][]string{append(header, fitColumns...)}
	for _, s := range fit.Series {
		for _, r := range s.Rows {
			row := make([]string, len(header))
			row[0] = inert(s.Description.GetName())
			for k, name := range s.Description.GetKeyNames() {
				row[1+slices.Index(keyNames, name)] = keyCell(r.GetKeys()[k])
			}
			rows = append(rows, append(row, number.Format(r.GetObserved()), recovered(r.Simulated, number.Format, ""), recovered(r.Residual, number.Format, "")))
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// keyCell leaves a negative depth a number.
func keyCell(key string) string {
	if x, err := strconv.ParseFloat(key, 64); err == nil && !math.IsInf(x, 0) {
		return key
	}
	return inert(key)
}

// FitJSONLines writes the rows of FitCSV as one JSON object a line.
func FitJSONLines(w io.Writer, fit bestfit.Fit) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	for i, r := range fit.Residuals {
		_, _ = fmt.Fprintf(out, `{"index":%d,"residual":%s}`+"\n", i+1, number.JSON(r))
	}
	for _, s := range fit.Series {
		names := keys(s.Description.GetKeyNames())
		for _, r := range s.Rows {
			line := fmt.Appendf(nil, `{"series":%s,"keys":{`, quote(s.Description.GetName()))
			for k, name := range names {
				line = append(append(line, name...), quote(r.GetKeys()[k])...)
			}
			_, _ = fmt.Fprintf(out, `%s},"observed":%s,"simulated":%s,"residual":%s}`+"\n",
				line, number.JSON(r.GetObserved()), recovered(r.Simulated, number.JSON, "null"), recovered(r.Residual, number.JSON, "null"))
		}
	}
	return out.Flush()
}

// recovered writes a number that was worked back from a residual, without the last digits, which that blurs.
func recovered(x float64, format func(float64) string, unknown string) string {
	if math.IsNaN(x) {
		return unknown
	}
	return format(number.Rounding{Digits: 12}.Round(x))
}
