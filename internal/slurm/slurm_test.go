package slurm

import (
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// job returns one with these keys, and with those of objective added to its own.
func job(t *testing.T, objective, keys string) *atollv1.JobSpec {
	t.Helper()
	dir := t.TempDir()
	atolltest.Write(t, dir, "rows.csv", "x,y\n0,0\n0,1\n1,1\n")
	file, err := jobfile.Load(atolltest.Write(t, dir, "job.yaml", "objective: {command: [echo, '{{x}}', '{{y}}'], "+objective+"}\n"+
		"variables: [{name: x, min: 0, max: 1}, {name: y, min: 0, max: 1}]\n"+strings.ReplaceAll(keys, "; ", "\n")))
	if err != nil {
		t.Fatal(err)
	}
	return file.Spec
}

func TestDemandHeedsEveryLimitOfAJob(t *testing.T) {
	for _, c := range []struct {
		objective, keys string
		want            Demand
	}{
		{"", "concurrency: slots; stop: {evaluations: 30000}", Demand{100, ""}},
		{"", "concurrency: slots; stop: {evaluations: 300}", Demand{20, "its stop rules"}},
		{"", "concurrency: slots; stop: {evaluations: 30000, stall: 40}", Demand{10, "its stop rules"}},
		{"", "concurrency: 7; stop: {evaluations: 300}", Demand{7, "its concurrency"}},
		{"", "concurrency: 70; stop: {evaluations: 30}", Demand{30, "its budget"}},
		{"", "algorithm: {name: sde, population: 12}; stop: {evaluations: 300}", Demand{12, "its population"}},
		{"seats: 2", "concurrency: 7; stop: {evaluations: 300}", Demand{2, "its seats"}},
		{"", "study: [{points: rows.csv}]", Demand{3, "its number of points"}},
		{"", "study: [{grid: {x: 5, y: 4}}, {sample: 9}]", Demand{20, "its number of points"}},
		{"", "study: [{sample: 40}, optimize]; concurrency: slots; stop: {evaluations: 90}", Demand{40, "its number of points"}},
		{"", "study: [{sample: 4}, optimize]; concurrency: slots; stop: {evaluations: 90}", Demand{6, "its stop rules"}},
		{"", "study: [{sample: 40}, optimize]; concurrency: 1; stop: {evaluations: 90}", Demand{1, "its concurrency"}},
		{"seats: 5", "study: [{sample: 400}]", Demand{5, "its seats"}},
	} {
		if got, err := DemandOf(job(t, c.objective, c.keys), 100); got != c.want || err != nil {
			t.Errorf("%s %s: got %+v, %v; want %+v", c.objective, c.keys, got, err, c.want)
		}
	}
}

func TestAJobFollowsTheSlotsUnlessItHasAConcurrencyOrFillsItsSeats(t *testing.T) {
	for _, c := range []struct {
		objective, keys string
		want            bool
	}{
		{"", "seed: 1", true}, {"", "# concurrency: 4", true}, {"", "Concurrency: 4", false}, {"", "'concurrency': 4", false},
		{"seats: 2", "seed: 1", false}, {"seats: 50", "seed: 1", true},
	} {
		if got := NeedsSlots(job(t, c.objective, "stop: {evaluations: 1000}; "+c.keys)); got != c.want {
			t.Errorf("%s %s: got %t", c.objective, c.keys, got)
		}
	}
}

func TestPlanSharesOptionsAndSizesTheArray(t *testing.T) {
	for _, k := range known {
		if k.variable != "" {
			t.Setenv(k.variable, "")
		}
	}
	s := job(t, "", "concurrency: 12; stop: {evaluations: 300}")
	for _, c := range []struct {
		workers, slots                   int
		options, coordinator, more, note string
	}{
		{},
		{workers: 8, more: "--array=1-8"},
		{workers: 32, more: "--array=1-12", note: "at most 12 at once, because of its concurrency, so it gets 12 of the 32 workers"},
		{options: "-c 8", more: "--array=1-2", note: "2 of the 4"},
		{options: "--ntasks=3 --cpus-per-t=2", more: "--array=1-2", note: "2 of the 4"},
		{slots: 1, options: "-c8"},
		{options: "--array=0-31:2 -c4", note: "needs only 3 of the 16"},
		{options: "--array=1-100%12"},
		{options: "-N2", note: "only the first of its nodes"},
		{options: "--mem 4G -Hp long --gres=gpu:1 --acc x --time-min=5 -t 2-0", coordinator: "-Hp long --acc x -t 2-0"},
		{options: "--time=12", coordinator: "--time=12", more: "--signal=B:USR1@180"},
		{options: "-t4", coordinator: "-t4 --signal=B:USR1@60", more: "--signal=B:USR1@60"},
		{options: "-t12 --signal=B:USR1@400", coordinator: "-t12"},
	} {
		options, err := ParseOptions(strings.Fields(c.options))
		if err != nil {
			t.Fatal(err)
		}
		p, err := Request{Job: s, Scripts: OwnScripts("atoll"), Workers: c.workers, Slots: c.slots, Options: options}.Plan()
		if err != nil {
			t.Fatal(err)
		}
		notes := strings.Join(p.Notes, "\n")
		if !slices.Equal(p.coordinator, strings.Fields(c.coordinator)) || !slices.Equal(p.workers, strings.Fields(c.options+" "+c.more)) ||
			!strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%+v: got %q and %q, with the notes %q", c, p.coordinator, p.workers, notes)
		}
	}
}

func TestTimeLimitsAreReadAsSlurmDoes(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"90": 90 * time.Minute, "2:30": 150 * time.Second, "1:02:00": 62 * time.Minute, "1-2": 26 * time.Hour,
		"1-0:30": 1470 * time.Minute, "0-0:0:5": 5 * time.Second, "UNLIMITED": 0, "": 0, "-1": 0, "1:2:3:4": 0,
	} {
		if got := parseLimit(text); got != want {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
	}
}

func TestTheScriptsInDeployAreAtollsOwn(t *testing.T) {
	shipped, err := ReadScripts(filepath.Join(atolltest.Root(), "deploy", "slurm"))
	if err != nil {
		t.Fatal(err)
	}
	own := OwnScripts("atoll")
	for script, want := range map[string]string{shipped.Coordinator: own.Coordinator, shipped.Workers: own.Workers} {
		if !reflect.DeepEqual(directives(script), directives(want)) || !strings.HasSuffix(script, want[strings.Index(want, "\nexec "):]) {
			t.Errorf("this script:\n%s\ndoes other things than:\n%s", script, want)
		}
	}
}
