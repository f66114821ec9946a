package main

import (
	"encoding/csv"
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
		"deck --best . --job deck.yaml": 1, "other": 2, "deck --best tuned": 2, "deck --format xml": 2, "deck --best tuned --job none.yaml": 2, "": 2,
	} {
		atolltest.Start(t, dir, strings.Fields("export "+args)...).Expect(status)
	}
}
