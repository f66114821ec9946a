//go:build unix

package e2e

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const beamJob = `objective: {command: [sh, beam.sh], templates: [beam.sh]}
variables: [{name: w, min: 1, max: 4}, {name: h, min: 1, max: 4}]
constraints: [{name: slender, max: 2}]
goal: {mass: minimize, stiffness: maximize}
stop: {evaluations: 1000}
`

type frontPoint struct {
	X, Outputs map[string]float64
	Evaluation int64
}

type frontResult struct {
	Evaluations int
	Best        frontPoint
	Front       []frontPoint
	FrontSize   int `json:"front_size"`
}

func decode[T any](t *testing.T, lines string) (all []T) {
	t.Helper()
	for line := range strings.Lines(lines) {
		var one T
		if err := json.Unmarshal([]byte(line), &one); err != nil {
			t.Fatalf("%v in %s", err, line)
		}
		all = append(all, one)
	}
	return all
}

// exported reads the feasible points of an export.
func (p project) exported(args ...string) (points []frontPoint) {
	type line struct {
		frontPoint
		ID       int64
		Feasible bool
	}
	for _, l := range decode[line](p.t, p.run(append([]string{"export", "job", "--format", "jsonl"}, args...)...)) {
		if l.Evaluation = l.ID; l.Feasible {
			points = append(points, l.frontPoint)
		}
	}
	return points
}

func unbeaten(points []frontPoint) []frontPoint {
	return slices.DeleteFunc(slices.Clone(points), func(p frontPoint) bool {
		return slices.ContainsFunc(points, func(q frontPoint) bool {
			if reflect.DeepEqual(p.X, q.X) { // the later one confirms the other
				return q.Evaluation < p.Evaluation
			}
			return q.Outputs["mass"] <= p.Outputs["mass"] && q.Outputs["stiffness"] >= p.Outputs["stiffness"]
		})
	})
}

func TestAFrontOnWorkersIsListedAndStartsAnother(t *testing.T) {
	p := newProject(t)
	p.write("job.yaml", beamJob)
	p.write("beam.sh", `awk -v w={{w}} -v h={{h}} 'BEGIN { printf "%.17g %.17g %.17g\n", w * h, w * h ^ 3, h / w }'`)
	p.coordinator()
	p.worker("--slots", "2")
	p.worker("--slots", "1")
	got := decode[frontResult](t, p.run("submit", "job.yaml", "--wait", "--json", "--seed", "3", "--evaluations", "40"))[0]
	alone := decode[frontResult](t, p.run("run", "job.yaml", "--state", "alone", "--json", "--seed", "3", "--evaluations", "40"))[0]
	if !reflect.DeepEqual(got, alone) || got.Evaluations != 40 || got.FrontSize < 5 {
		t.Fatalf("workers gave %+v, and one process %+v", got, alone)
	}
	want, listed := unbeaten(p.exported()), p.exported("--front")
	slices.SortFunc(want, func(a, b frontPoint) int { return cmp.Compare(a.Outputs["mass"], b.Outputs["mass"]) })
	isBest := func(point frontPoint) bool { return reflect.DeepEqual(point, got.Best) }
	if !reflect.DeepEqual(got.Front, want) || !reflect.DeepEqual(listed, want) || got.FrontSize != len(want) || !slices.ContainsFunc(want, isBest) {
		t.Errorf("the status has %+v\nthe export %v\nwant %v", got, listed, want)
	}
	rows, err := csv.NewReader(strings.NewReader(p.run("export", "job", "--front"))).ReadAll()
	if err != nil || len(rows) != 1+len(want) || strings.Join(rows[0][:6], " ") != "id w h mass stiffness slender" {
		t.Errorf("the CSV is %q (%v)", rows, err)
	}

	lightest := want[0]
	p.run("export", "job", "--best", "light", "--job", "job.yaml", "--evaluation", strconv.FormatInt(lightest.Evaluation, 10))
	deck, _ := os.ReadFile(filepath.Join(p.dir, "light", "beam.sh"))
	wantText(t, string(deck), fmt.Sprintf("w=%v -v h=%v ", lightest.X["w"], lightest.X["h"]))
	wantText(t, p.start("export", "job", "--best", "none", "--job", "job.yaml", "--evaluation", "999").Expect(2).Stderr(), "no evaluation 999")

	p.write("job.yaml", beamJob+"warm_start: {job: job}\n")
	warm := decode[frontResult](t, p.run("submit", "job.yaml", "--wait", "--json", "--evaluations", "1"))[0]
	if listed := p.exported("--front"); !reflect.DeepEqual(listed, warm.Front) || len(listed) < len(want)/2 {
		t.Errorf("after a warm start the status has %v, and the export %v", warm.Front, listed)
	}
}
