package jobfile_test

import (
	"os"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
)

func TestAnExportWithADroppedVariableLosesItsValues(t *testing.T) {
	const job = "objective: {command: [sim]}\nvariables: [{name: w, min: 1, max: 5}]\nstop: {evaluations: 9}\nwarm_start: old.csv\n"
	t.Chdir(t.TempDir())
	for _, c := range []struct {
		header, second, goal string
		noted, valued        bool
	}{
		{"id,w,t,value,feasible,status", "3", "", true, false},
		{"id,t,w,mass,feasible,status", "3", "goal: {mass: minimize}", true, false},
		{"id,w,t,mass,feasible,status", "3", "goal: {mass: minimize}", true, true}, // t may have been a goal
		{"id,w,t,value,feasible,status", "2", "", false, true},
		{"id,w,value,t,feasible,status", "3", "", false, true},
		{"run,w,t,value,feasible,status", "3", "", false, true},
	} {
		for name, text := range map[string]string{"job.yaml": job + c.goal, "old.csv": c.header + "\n1,2,2,5,true,ok\n2,4," + c.second + ",6,true,ok\n"} {
			if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		f, err := jobfile.Load("job.yaml")
		if err != nil {
			t.Fatal(err)
		}
		noted, valued := strings.Contains(strings.Join(f.Notes, "\n"), `"t" varies`), len(f.Spec.WarmStart.Points[0].Values) > 0
		if noted != c.noted || valued != c.valued {
			t.Errorf("%+v: got %v with the notes %q", c, f.Spec.WarmStart, f.Notes)
		}
	}
}
