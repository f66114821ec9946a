//go:build unix

package simulator

import "testing"

func TestRunsWithOtherNumbersOfRowsAreNoted(t *testing.T) {
	c := script(t, "", "echo cd; seq {{x}}")
	c.Outputs = map[string]Output{"value": {Column: "cd", Take: "mean"}}
	j := start(t, c)
	j.gives(at(3), 2)
	j.noted()
	j.gives(at(2), 1.5)
	j.gives(at(5), 3)
	j.noted("3 in evaluation 3 and 2 in evaluation 2, so the best run may owe its value to some that are absent; if every run should give the same number, add count: 3")

	c.Outputs = map[string]Output{"value": {Column: "cd", Take: "mean", Count: 3}}
	j = start(t, c)
	j.gives(at(3), 2)
	j.fails(at(2), "the number of rows is 2, but count is 3")
	j.noted()
}
