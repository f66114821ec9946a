//go:build unix

package jobfile

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/spec"
)

const wells = `pcf
* control data keyword
* parameter data
q none relative 2 0.5 4 Wells 1 0 1
bias none relative 0 -0.5 1.0+1 aquifer 1 0 1
* observation data
Cost 0 1 less_than
head 0.2 1 g_heads
spare 9 0 g_heads
* model command line
awk '{printf "%g\n%g\n0\n", $1 + $2, 1 / $1}' m.in > m.out
* model input
m.tpl m.in
* model output
m.ins m.out
* prior information
demand 2.0 * q = 1.5 1.0 greater_than
`

func loadWells(t *testing.T, control, job string, more ...string) (*File, error) {
	t.Helper()
	dir := folder(t, append([]string{
		"p/case.pst", control, "p/m.tpl", "ptf ~\n~q      ~ ~bias     ~\n", "p/m.ins", "pif ~\nl1 !cost!\nl1 !head!\nl1 !spare!\n", "p/job.yaml", job,
	}, more...)...)
	if job == "" {
		return Load(filepath.Join(dir, "p", "case.pst"))
	}
	return Load(filepath.Join(dir, "p", "job.yaml"))
}

func TestAManagementProjectGivesGoalsAndLimits(t *testing.T) {
	const variables = "++opt_dec_var_groups(wells) "
	for options, want := range map[string]string{
		variables + "++mou_objectives(cost, head)":                         "Cost:false head:true | | [2 * `q` >= 1.5] | bias to 0 | [2 0.5]",
		variables + "++opt_obj_func(cost)":                                 "Cost:false | head>0.2 | [2 * `q` >= 1.5] | bias to 0 | [2 0.5]",
		"++opt_objective_function(demand) ++opt_direction(max)":            "demand:true | Cost<0 head>0.2 | [] | bias to 10 | [4 2]",
		"++opt_obj_func(Prices.dat) ++opt_constraint_groups(G_heads)":      "objective:false | head>0.2 | [] | bias to 10 | [-6 0.5]",
		variables + "++opt_direction(max) ++opt_constraint_groups(g_none)": "phi:false | | [] | bias to 10 | [4]",
	} {
		f, err := loadWells(t, wells+options, "", "p/Prices.dat", "# a comment\nQ -3\nbias,7\n")
		if err != nil {
			t.Fatal(options, err)
		}
		var parts []string
		for _, goal := range spec.Goals(f.Spec) {
			parts = append(parts, fmt.Sprintf("%s:%v", goal.Name, goal.Maximize))
		}
		parts = append(parts, "|")
		for _, c := range f.Spec.Constraints {
			if c.Min != nil {
				parts = append(parts, fmt.Sprint(c.Name, ">", c.GetMin()))
			} else {
				parts = append(parts, fmt.Sprint(c.Name, "<", c.GetMax()))
			}
		}
		_, trial := try(t, f)
		got := fmt.Sprintf("%s | %v | bias to %v | %.4g", strings.Join(parts, " "), f.Spec.Rules, f.Spec.Variables[1].Max, trial.Values[:min(len(trial.Values), 2)])
		if got != want {
			t.Errorf("%s gives\n%s, want\n%s", options, got, want)
		}
	}
	for options, want := range map[string]string{
		"++mou_objectives(cost,lost)":                        `case.pst:18: mou_objectives: there is no observation or prior information "lost"`,
		"++opt_obj_func(lost)":                               `"lost" is no observation or prior information, nor a file of coefficients`,
		"++opt_obj_func(cost) ++opt_dec_var_groups(pumps)":   `no parameter has the group "pumps"`,
		"++opt_obj_func(cost) ++opt_constraint_groups(l_no)": `"l_no" must be a group`,
	} {
		if _, err := loadWells(t, wells+options, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", options, err)
		}
	}
}

func TestAModelMayLieBesideTheControlFilesFolder(t *testing.T) {
	control := strings.NewReplacer("awk '", "./run.sh\n#", "m.tpl m.in", `m.tpl ..\Model\m.in`, "m.ins m.out", "m.ins ../model/m.out").Replace(wells)
	f, err := loadWells(t, control, "", "p/run.sh", "cd ../model && test ! -e ../private && sh model.sh",
		"model/model.sh", "awk '{print $1; print 0.2; print 0}' m.in > m.out", "private/notes", "")
	if err != nil {
		t.Fatal(err)
	}
	if err := os.Chmod(filepath.Join(filepath.Dir(f.Path), "run.sh"), 0o700); err != nil {
		t.Fatal(err)
	}
	if _, trial := try(t, f); trial.Values[0] != 2*2 { // only the cost is on its wrong side
		t.Errorf("phi is %v", trial.Values)
	}
	inputs, err := f.Inputs()
	if _, stray := os.Stat(filepath.Join(filepath.Dir(f.Path), "..", "model", "m.in")); err != nil || stray == nil || !slices.Contains(inputs, "../model/model.sh") {
		t.Errorf("the inputs are %q, %v, and the original folder has %v", inputs, err, stray)
	}
	if _, err := loadWells(t, strings.Replace(wells, "m.tpl m.in", "m.tpl "+strings.Repeat("../", 20)+"m.in", 1), ""); err == nil ||
		!strings.Contains(err.Error(), "a folder of their own") {
		t.Errorf("a model at the top of the disk gives %v", err)
	}
}

func TestNOPTMAXAsksForNoSearch(t *testing.T) {
	f, err := loadWells(t, strings.Replace(wells, "relative 2", "relative 7", 1)+"++noptmax(0)", "")
	if err != nil {
		t.Fatal(err)
	}
	if x, _ := try(t, f); x[0] != 7 || f.Spec.Stop.Evaluations != 1 || !strings.Contains(f.Spec.Notes[0], `"q" lie outside their bounds`) {
		t.Errorf("it runs %v, with %q", x, f.Spec.Notes)
	}
	if f, err = loadWells(t, wells+"++noptmax(-1)", ""); err != nil || !strings.Contains(f.Spec.Notes[0], "NOPTMAX is -1, which asks for no search") {
		t.Errorf("got %v, %v", f, err)
	}
}

func TestAParFileIsAStart(t *testing.T) {
	const job = "objective: {pest: case.pst}\nwarm_start: a.PAR\nstop: {evaluations: 9}"
	f, err := loadWells(t, wells, job, "p/a.PAR", " SINGLE point\r\n BIAS 2.5D-01 1.0 0.0\r\n q 3.0 1.0 0.0\r\n other 1 1 0\r\n")
	if err != nil {
		t.Fatal(err)
	}
	if points := f.Spec.WarmStart.Points; len(points) != 1 || !slices.Equal(points[0].X, []float64{3, 0.25}) {
		t.Errorf("the warm start is %v", points)
	}
	for content, want := range map[string]string{
		"single point\nq 1 1 0\nQ 2 1 0": `line 3: the parameter "Q" is listed twice`,
		"single point\nk 1 1 0":          "none of the variables",
		"single point\nq 9 1 0":          "is not from 0.5 to 4",
	} {
		if _, err := loadWells(t, wells, job, "p/a.PAR", content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", content, err)
		}
	}
}

func TestSavedResultsAreNoChangeToAProject(t *testing.T) {
	f, err := loadWells(t, wells, "")
	if err != nil {
		t.Fatal(err)
	}
	saved := func(x float64) []string {
		var par, rei bytes.Buffer
		if err := errors.Join(f.Simulator.Project.WritePar(&par, []float64{x, 0}), f.Simulator.Project.WriteRei(&rei, []float64{x, 0, 0, 0})); err != nil {
			t.Fatal(err)
		}
		return []string{"p/best.par", par.String(), "p/fit.txt", rei.String(), "p/start.par", fmt.Sprint("single point\n q ", x)}
	}
	before, _ := loadWells(t, wells, "", saved(1)...)
	after, _ := loadWells(t, wells, "", saved(2)...)
	if changes := spec.Changes(before.Spec, after.Spec); !slices.Equal(changes, []string{`file "start.par" changed`}) {
		t.Errorf("the changes are %q", changes)
	}
}
