package main

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/internal/parse/number"
)

const deckJob = `
objective: {command: [sh, deck.sh], templates: [deck.sh]}
variables: [{name: gain, min: -1, max: 1}]
stop: {evaluations: 20}
`

// runDeck runs a small job named "deck" in a new folder.
func runDeck(t *testing.T) (dir string, result atolltest.Result) {
	t.Helper()
	dir = t.TempDir()
	atolltest.Write(t, dir, "deck.yaml", deckJob)
	atolltest.Write(t, dir, "deck.sh", "echo {{gain}}\n")
	return dir, atolltest.Parse(t, atolltest.Run(t, dir, "run", "deck.yaml", "--json"))
}

func TestExportGivesEveryEvaluationAndReadsBack(t *testing.T) {
	dir, result := runDeck(t)
	exported := atolltest.Run(t, dir, "export", result.Job)
	rows, err := csv.NewReader(strings.NewReader(exported)).ReadAll()
	if err != nil || len(rows) != 21 {
		t.Fatalf("%v in:\n%s", err, exported)
	}
	for i, row := range rows[1:] {
		if row[0] != strconv.Itoa(i+1) || row[1] != row[2] {
			t.Errorf("row %d is %q", i+1, row)
		}
	}
	if lines := atolltest.Run(t, dir, "export", "deck", "--format", "jsonl"); strings.Count(lines, `"status":"ok"`) != 20 {
		t.Errorf("got:\n%s", lines)
	}

	atolltest.Write(t, dir, "points.csv", exported)
	atolltest.Write(t, dir, "warm.yaml", strings.Replace(deckJob, "20", "1", 1)+"warm_start: points.csv\n")
	if warm := atolltest.Parse(t, atolltest.Run(t, dir, "run", "warm.yaml", "--json")); warm.Best.Value > result.Best.Value {
		t.Errorf("the warm start gave %v, after %v", warm.Best.Value, result.Best.Value)
	}

	atolltest.Coordinator(t, dir)
	if served := atolltest.Run(t, dir, "export", "deck", "--join", ".atoll/admin.join"); served != exported {
		t.Errorf("the coordinator gave:\n%s\nthe state folder:\n%s", served, exported)
	}
}

func TestExportWritesTheBestTemplates(t *testing.T) {
	dir, result := runDeck(t)
	path := strings.TrimSpace(atolltest.Run(t, dir, "export", "deck", "--best", "tuned", "--job", "deck.yaml"))
	if got, err := os.ReadFile(filepath.Join(dir, path)); string(got) != "echo "+number.Format(result.Best.Value)+"\n" {
		t.Errorf("%s holds %q (%v); the best is %v", path, got, err, result.Best.Value)
	}
	for args, status := range map[string]int{
		"deck --best . --job deck.yaml": 1, "other": 2, "deck --best recorded": 0, "deck --record . ": 2, "deck --record copy --fit": 2, "deck --format xml": 2, "deck --fit": 1, "deck --fit --best tuned --job deck.yaml": 2, "deck --best tuned --job none.yaml": 2, "": 2,
	} {
		atolltest.Start(t, dir, strings.Fields("export "+args)...).Expect(status)
	}
}

// The line through the origin that fits these best has a slope of 59.7 / 30 = 1.99, and an SSE of 0.097.
const (
	lineObservations = "t,y\n1,2.1\n2,3.9\n3,6.2\n4,7.8\n"
	lineJob          = `
objective:
  command: [sh, line.sh]
  templates: [line.sh]
  outputs:
    value: {file: sim.csv, column: y, key: t, misfit: sse, observations: seen.csv}
    half: {formula: 'a / 2'}
variables:
  - {name: a, min: 0, max: 5}
  - {name: a2, formula: '2 * a'}
  - {name: a3, formula: '3 * a'}
  - {name: a4, formula: '4 * a'}
  - {name: idle, min: 0, max: 1, start: 1, when: 'a < 0'}
stop: {evaluations: 60}
seed: 1
`
)

func TestAFitInEveryView(t *testing.T) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "line.yaml", lineJob)
	atolltest.Write(t, dir, "seen.csv", lineObservations)
	atolltest.Write(t, dir, "line.sh", `printf 't,y\n1,{{a}}\n2,{{a2}}\n3,{{a3}}\n4,{{a4}}\n' > sim.csv`)
	var result struct {
		Best struct {
			Outputs   map[string]float64
			Intervals map[string][2]float64
			Inactive  []string
		}
	}
	printed := atolltest.Run(t, dir, "run", "line.yaml", "--json")
	if err := json.Unmarshal([]byte(printed), &result); err != nil {
		t.Fatal(err)
	}
	near := func(got, want float64) bool { return math.Abs(got-want) < 1e-3 }
	best, margin := result.Best, 3.1824*math.Sqrt(0.097/3/30)
	if a := best.Intervals["a"]; len(best.Intervals) != 1 || !near(a[0], 1.99-margin) || !near(a[1], 1.99+margin) ||
		!near(best.Outputs["half"], 0.995) || strings.Join(best.Inactive, " ") != "idle" {
		t.Errorf("got %s", printed)
	}

	status := atolltest.Run(t, dir, "status", "line")
	if !strings.Contains(status, "95%: 1.89 to 2.09") || !strings.Contains(status, "derived") || !strings.Contains(status, "inactive") || strings.Count(status, "idle") != 1 {
		t.Errorf("the status is:\n%s", status)
	}
	rows, err := csv.NewReader(strings.NewReader(atolltest.Run(t, dir, "export", "line", "--fit"))).ReadAll()
	if err != nil || len(rows) != 5 || strings.Join(rows[4][:3], " ") != "y 4 7.8" {
		t.Fatalf("the fit is %q (%v)", rows, err)
	}
	if simulated, _ := strconv.ParseFloat(rows[4][3], 64); !near(simulated, 7.96) {
		t.Errorf("the last row is %q", rows[4])
	}

	atolltest.Run(t, dir, "export", "line", "--best", "tuned", "--job", "line.yaml")
	if deck, err := os.ReadFile(filepath.Join(dir, "tuned", "line.sh")); strings.Contains(string(deck), "{{") || !strings.Contains(string(deck), "4,7.9") {
		t.Errorf("the deck is %q (%v)", deck, err)
	}
}
