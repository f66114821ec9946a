//go:build unix

package export_test

import (
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/view/bestfit"
	"github.com/atoll-opt/atoll/internal/view/export"
	"github.com/atoll-opt/atoll/worker"
)

func TestPESTFilesAreTheSameFromTheStoreAndFromARun(t *testing.T) {
	const control = `pcf
* control data keyword
precis single
* parameter data
K log factor 1 0.1 1000 g 2 0.5 1
* observation data
H1 200 0.3 heads
h2 0.3 WEIGHT heads
* model command line
cp in out
* model input
in.tpl in
* model output
out.ins out
* prior information
p 1 * log(k) = 3 2 regul
`
	for weight, runs := range map[string]bool{"7.0E+00": false, "0.0E+00": true} {
		file := load(t, t.TempDir(), "case.pst", strings.Replace(control, "WEIGHT", weight, 1), "in.tpl", "ptf ~\n~k     ~ 0.1", "out.ins", "pif ~\nl1 !h1! !h2!")
		x, values := []float64{100}, make([]float64, spec.Problem(file.Spec).Width())
		e, err := file.Simulator.Objective(nil).Open(spec.Announcement(file.Spec))
		if err != nil || e.Evaluate(t.Context(), worker.Point{X: x}, values) != nil || e.Close() != nil {
			t.Fatal(err)
		}
		stored := bestfit.Fit{Series: evaluation.NewReader(file.Spec).Series(values)}
		for kind, want := range map[string]string{
			"par": "single point k 1.0E+02 2.0E+00 5.0E-01",
			"rei": "Name Group Measured Modelled Residual Weight h1 heads 2.0E+02 2.005E+02 -5.0E-01 3.0E-01 " +
				"h2 heads 3.0E-01 1.0E-01 1.9999999999999998E-01 " + weight + " p regul 3.0E+00 2.0E+00 1.0E+00 2.0E+00",
		} {
			var out strings.Builder
			var said []string
			err := export.PEST(t.Context(), &out, kind, file, file.Spec, x, stored, func(s string) { said = append(said, s) })
			if got := strings.Join(strings.Fields(out.String()), " "); err != nil || !strings.HasSuffix(got, want) || (len(said) == 1) != (runs && kind == "rei") {
				t.Errorf("got %v and %q, with\n%s", err, said, &out)
			}
		}
	}
}
