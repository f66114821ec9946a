package output

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// defaultObjective matches what Dakota calls an objective that has no descriptor.
var defaultObjective = regexp.MustCompile(`^obj_fn(_1)?$`)

// Dakota fills values from a results file, which has a number for each response. A label may follow
// each number, and decides its place if it names a response. The note says when labels are in doubt.
func Dakota(r io.Reader, values []float64, responses []Response) (note string, err error) {
	numbers, labels, err := readResults(r, len(responses))
	if err != nil {
		return "", err
	}
	var unknown []int // of the numbers
	left, moved := slices.Clone(responses), false
	for i, label := range labels {
		named := responseNamed(label, responses)
		if named < 0 {
			unknown = append(unknown, i)
			continue
		}
		at := slices.Index(left, responses[named])
		if at < 0 {
			return "", fmt.Errorf("two numbers are labelled as %s", text.Quote(responses[named].Name))
		}
		values[left[at].Place], moved = numbers[i], moved || named != i
		left = slices.Delete(left, at, at+1)
	}
	var strange, names []string
	for i, response := range left {
		values[response.Place], names = numbers[unknown[i]], append(names, response.Name)
		strange = append(strange, labels[unknown[i]])
	}
	switch {
	case len(left) > 1 && moved:
		return "", fmt.Errorf("its labels are in another order than the job's, and do not tell apart %s: label these too", text.List(names))
	case len(left) > 1 && strings.Join(strange, "") != "":
		note = fmt.Sprintf("the numbers labelled %s are taken for %s, in that order: name them alike to be sure", text.List(strange), text.List(names))
	}
	return note, nil
}

// responseNamed returns the index of the response that a label stands for, or -1.
func responseNamed(label string, responses []Response) int {
	for _, is := range []func(Response) bool{
		func(r Response) bool { return r.Name == label },
		func(r Response) bool { return text.Fold(r.Name) == text.Fold(label) },
		func(r Response) bool { return r.Place == 0 && defaultObjective.MatchString(label) },
	} {
		if at := slices.IndexFunc(responses, is); at >= 0 {
			return at
		}
	}
	return -1
}

// readResults returns so many numbers, and for each its label or "".
func readResults(r io.Reader, want int) (numbers []float64, labels []string, err error) {
	words := bufio.NewScanner(text.NewReader(r))
	words.Split(bufio.ScanWords)
	numbers, labels = make([]float64, want), make([]string, want)
	count := 0
	for labelled := true; words.Scan(); {
		word := words.Text()
		if count == 0 && strings.HasPrefix(strings.ToLower(word), "fail") {
			return nil, nil, fmt.Errorf("the driver reports %s", text.Quote(word))
		}
		if word[0] == '[' { // gradients, which nobody asked for
			break
		}
		x, err := number.Parse(word)
		switch {
		case err == nil:
			if count++; count <= want {
				numbers[count-1] = x
			}
			labelled = false
		case labelled || beginsNumber(word):
			return nil, nil, err
		default:
			if labelled = true; count <= want {
				labels[count-1] = word
			}
		}
	}
	if err = words.Err(); err == nil && count != want {
		err = fmt.Errorf("it has %s", wrongCount(count, want))
	}
	return numbers, labels, err
}

// beginsNumber tells a damaged number, or the rest of one, from a label.
func beginsNumber(word string) bool {
	if len(word) > 2 && strings.ContainsAny(word[:1], "eEdD") && strings.ContainsAny(word[1:2], "+-") {
		return isDigit(word[2])
	}
	return isDigit(word[0]) || strings.ContainsAny(word[:1], "+-.,*")
}
