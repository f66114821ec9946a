package output

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// Dakota reads a results file, which has a number for each of names, in that order. A
// label may follow each. If the labels are those names in another order, they decide.
func Dakota(r io.Reader, names []string) ([]float64, error) {
	words := bufio.NewScanner(text.NewReader(r))
	words.Split(bufio.ScanWords)
	var values []float64
	var labels []string
	count := 0
	for labelled := true; words.Scan(); {
		word := words.Text()
		if count == 0 && strings.HasPrefix(strings.ToLower(word), "fail") {
			return nil, fmt.Errorf("the driver reports %s", text.Quote(word))
		}
		if word[0] == '[' { // gradients, which nobody asked for
			break
		}
		x, err := number.Parse(word)
		switch {
		case err == nil:
			if count++; count <= len(names) {
				values = append(values, x)
			}
			labelled = false
		case labelled || beginsNumber(word):
			return nil, err
		default:
			if labelled = true; count <= len(names) {
				labels = append(labels, word)
			}
		}
	}
	if err := words.Err(); err != nil {
		return nil, err
	}
	if count != len(names) {
		return nil, fmt.Errorf("it has %s", wrongCount(count, len(names)))
	}
	return byLabel(values, labels, names), nil
}

// beginsNumber tells a damaged number, or the rest of one, from a label.
func beginsNumber(word string) bool {
	if len(word) > 2 && strings.ContainsAny(word[:1], "eEdD") && strings.ContainsAny(word[1:2], "+-") {
		return isDigit(word[2])
	}
	return isDigit(word[0]) || strings.ContainsAny(word[:1], "+-.,*")
}

// byLabel leaves the objective first, whatever a driver calls it.
func byLabel(values []float64, labels, names []string) []float64 {
	if len(labels) != len(names) {
		return values
	}
	ordered := slices.Clone(values)
	for i := 1; i < len(names); i++ {
		at := slices.Index(labels, names[i])
		if at < 1 {
			return values
		}
		ordered[i] = values[at]
	}
	return ordered
}
