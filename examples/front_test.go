//go:build integration

package examples

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func TestBeamFront(t *testing.T) {
	dir, file := t.TempDir(), filepath.Join(atolltest.Root(), "examples", "beam", "front.yaml")
	stdout := atolltest.Run(t, dir, "run", file, "--evaluations", "120", "--json")
	var r struct {
		Front []struct {
			Outputs struct{ Mass, Deflection, Stress float64 }
		}
	}
	if err := json.Unmarshal([]byte(stdout), &r); err != nil || len(r.Front) < 20 {
		t.Fatalf("%v: %s", err, stdout)
	}
	// Every section at its largest weighs 141.3 kg, and beam theory bends it by 0.34 mm.
	if light, stiff := r.Front[0].Outputs, r.Front[len(r.Front)-1].Outputs; light.Mass > 28 || stiff.Deflection > 0.4 {
		t.Errorf("the ends are %+v and %+v", light, stiff)
	}
	for i, p := range r.Front[1:] {
		if now, before := p.Outputs, r.Front[i].Outputs; now.Stress > 100 || now.Mass <= before.Mass || now.Deflection >= before.Deflection {
			t.Errorf("%+v follows %+v", now, before)
		}
	}
	if page := atolltest.Run(t, dir, "report", finished(t, stdout).Job, "-o", "-"); !strings.Contains(page, `aria-label="deflection against mass"`) {
		t.Error("the report does not draw the front")
	}
}
