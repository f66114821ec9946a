//go:build unix

package main

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

const boxJob = `
objective: {command: [awk, -f, box.awk, '{{a}}', '{{b}}', '{{c}}'], files: [box.awk]}
variables: [{name: a, min: 0.1, max: 5}, {name: b, min: 0.1, max: 5}, {name: c, min: 0.1, max: 5}]
rules: ['c <= 1.8']
goal: maximize
constraints: [{name: girth, max: 4}, {name: side, max: 10}]
stop: {evaluations: 80}
seed: 1`

func TestEveryViewExplainsTheAnswerAndTracesIt(t *testing.T) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "job.yaml", boxJob)
	atolltest.Write(t, dir, "box.awk", `BEGIN { a = ARGV[1]; b = ARGV[2]; c = ARGV[3]; printf "%.9g %.9g %.9g\n", a * b * c, a + b, a * c }`)
	var got struct {
		Job   string
		Files []struct{ Path, Hash string }
		Best  struct {
			Limits map[string]struct {
				Margin, Price float64
				Binding       bool
			}
		}
	}
	if err := json.Unmarshal([]byte(atolltest.Run(t, dir, "run", "job.yaml", "--json")), &got); err != nil || len(got.Files) != 1 {
		t.Fatal(got, err)
	}
	limits := got.Best.Limits
	if math.Abs(limits["girth"].Price-3.6) > 0.1 || !limits["c <= 1.8"].Binding || math.Abs(limits["side"].Margin-6.4) > 0.1 || limits["side"].Binding {
		t.Errorf("got %+v", limits)
	}
	wantParts(t, atolltest.Run(t, dir, "status", got.Job), "met, binding, price 3.6\n", "met, margin 6.4\n", "c <= 1.8  binding, price 4\n", "had settled after")

	atolltest.Write(t, dir, "box.awk", `BEGIN { print ARGV[1], 5, 1 }`)
	atolltest.Run(t, dir, "run", "job.yaml", "--evaluations", "10")
	wantParts(t, atolltest.Run(t, dir, "report", got.Job, "job", "-o", "-"), "<td>c &lt;= 1.8<", "<b>3.6</b>", "No run met girth",
		"file &#34;box.awk&#34; changed", "evaluations changed from 80 to 10", "Each job's best point", got.Files[0].Hash)
}
