package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func expectPaired(t *testing.T, simulated, observed string, interpolate bool, want any) {
	t.Helper()
	header, _, _ := strings.Cut(observed, "\n")
	got, err := pair(simulated, observed, Query{Keys: strings.Split(header, ","), Interpolate: interpolate})
	if part, isError := want.(string); isError && (err == nil || !strings.Contains(err.Error(), part)) ||
		!isError && (err != nil || !slices.Equal(got, want.([]float64))) {
		t.Errorf("%q in %.200q gives %v, %v; want %v", observed, simulated, got, err, want)
	}
}

func TestPairing(t *testing.T) {
	const (
		ramp    = "t,v\n0,0\n1,10\n3,50\n"
		jump    = "t,v\n0,0\n1,10\n1,20\n2,40\n2,40\n"
		profile = "time,depth,v\n2024-06-01 00:00,1,10\n2024-06-01 00:00,2,20\n2024-06-02 00:00,1,14\n2024-06-02 00:00,2,28\n"
		wells   = "well,day,v\n7,0,0\n7,4,4\n9,0,10\n9,2,30\n"
	)
	for _, c := range []struct {
		simulated, observed string
		interpolate         bool
		want                any
	}{
		{ramp, "t\n2\n0.5\n3\n0", true, []float64{30, 5, 50, 0}},
		{ramp, "t\n3.0000001", true, []float64{50}},
		{ramp, "t\n2", false, "add interpolate: true (line 2 of the observations)"},
		{ramp, "t\n1\n3.1", true, `no row has "3.1" in column "t", which runs from "0" to "3"; Atoll does not extrapolate`},
		{ramp, "t\n-1", false, "does not extrapolate"},
		{"t,v\n3,50\n1,10\n", "t\n2", true, []float64{30}},
		{ramp + "2,0\n", "t\n0.5", true, `line 5, column "t": "2" turns back after "3"`},
		{ramp + "4,\n", "t\n2", true, []float64{30}},
		{ramp + "4,\n", "t\n3.5", true, "needed to interpolate"},
		{"t,v\n2024-06-01 00:00,0\n2024-06-02 00:00,1\n", "t\n2024-06-01 12:00+02:00", true, "only one has a time zone"},

		{jump, "t\n1\n2", false, []float64{20, 40}},
		{jump, "t\n0.5\n1\n1.5", true, []float64{5, 20, 30}},
		{"t,v\n0,0\n1,1\n1,2\n2,2\n2,3\n", "t\n1\n2", false, []float64{2, 3}},
		{ramp + "1,10\n", "t\n1", false, []float64{10}},
		{ramp + "1,11\n", "t\n1", false, `lines 3 and 5 both have "1" in column "t"`},
		{"t,site,v\n0,a,1\n1,a,2\n1,b,3\n2,a,4\n", "t\n1", false, "lines 3 and 4 both have"},
		{"t,site,v\n0,a,1\n1,a,2\n1,b,3\n2,a,4\n", "t\n0.5", true, "lines 3 and 4 both have"},
		{"d,v\n2024-06-01,1\n2024-06-02,2\n2024-06-02,3\n", "d\n2024-06-02", false, "lines 3 and 4 both have"},
		{"site,v\na,1\nb,2\nb,3\n", "site\nb", false, "lines 3 and 4 both have"},
		{profile, "time\n2024-06-02", false, "add it to key"},
		{profile, "time\n2024-06-01 06:00", true, "add it to key"},

		{profile, "time,depth\n2.6.2024,1.0\n1.6.2024,2\n", false, []float64{14, 20}},
		{profile, "depth,time\n2,2024-06-01 06:00\n1,2024-06-01 12:00\n", true, []float64{22, 12}},
		{profile, "time,depth\n2024-06-01,1.5\n", true, `no row has "1.5" in column "depth", which runs from "1" to "2"; interpolate works only along "time"`},
		{wells, "well,day\n9,1\n7,1\n", true, []float64{20, 1}},
		{wells, "well,day\n7,3\n9,3\n", true, `no row has "9" in column "well" and "3" in column "day", which runs from "0" to "2"`},
		{"a,b,c,v\nx,p,u,1\nx,q,u,2\ny,p,u,3\ny,p,w,4\n", "a,b,c\nY,p,w\nx,Q,u\n", false, []float64{4, 2}},
		{"t,v\n", "t\n1", false, "which is empty"},
	} {
		expectPaired(t, c.simulated, c.observed, c.interpolate, c.want)
	}
}

func TestPairingGoesOnFromPartToPart(t *testing.T) {
	// A part ends with the line of this comment.
	gap := "#" + strings.Repeat(" ", stepBytes) + "\n"
	const head = "t,v\n0,0\n1,1\n2,2\n3,3\n4,4\n"
	expectPaired(t, head+gap+"6,8\n", "t\n5\n0.5", true, []float64{6, 0.5})
	expectPaired(t, head+gap+"4,10\n6,20\n", "t\n3.5\n4\n5", true, []float64{3.5, 10, 15})
	expectPaired(t, head+gap+"4.0000001,10\n5,0\n", "t\n4", false, []float64{4})
	expectPaired(t, head+gap+"1,7\n", "t\n1", false, "lines 3 and 8 both have")
	expectPaired(t, gap+head, "t\n2", false, []float64{2})
	days := "t,v\n"
	for day := 1; day <= 6; day++ {
		days += fmt.Sprintf("%d/2/2024,%d\n", day, day)
	}
	expectPaired(t, days+gap+"13/2/2024,13\n", "t\n2024-02-03", false, []float64{3})
}
