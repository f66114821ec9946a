//go:build unix

package simulator

import "testing"

func TestExportsAreKnownByTheirFirstLine(t *testing.T) {
	const columns = "id,k,phi,feasible,status,cause,island,worker,started,seconds"
	c := script(t, Once, "")
	for content, want := range map[string]bool{
		columns + ",stage\n1,2,3": true,
		`{"id":1,"x":{"k":2},"island":0,"worker":"a","started":"","seconds":1,"stage":"optimize"}`: true,
		columns + "\n1,2,3":      false,
		"id,flow,stage\n1,2,3\n": false,
		"":                       false,
	} {
		if got := isOwnOutput(write(t, c, "saved", content)); got != want {
			t.Errorf("%q gives %v", content, got)
		}
	}
}
