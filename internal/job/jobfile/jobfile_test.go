package jobfile

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/goccy/go-yaml"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"google.golang.org/protobuf/encoding/prototext"
	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/simulator"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const wholeJob = `name: lowpass # café
objective:
  name: filter
  version: "2"
  command: [ngspice, -b, "filtre passé.cir"]
  protocol: once
  templates: [filtre passé.cir]
  files: [models/]
  outputs:
    value: {misfit: rmse, file: out.csv, column: v, key: t, observations: obs.csv, observed: volts, observed_key: time, weight: w, missing: [-9999]}
    ripple: {file: out.txt, pattern: 'ripple (\S+)', decimal: comma}
    gain: {json: results.gain}
    phase: {file: out.csv, column: phase, row: 3, missing: []}
  keep: failed
  keep_dir: saved
  timeout: 30s
  grace: 10s
  cache: false
variables:
  - {name: r1, min: 100, max: 100000, scale: log, start: 4700}
  - {name: stages, type: int, min: 1, max: 8}
  - name: kind
    choices: [bessel, tchébychev]
    start: tchébychev
constraints:
  - {name: ripple, max: 0.5}
  - {name: gain, min: -3}
  - {name: phase, equals: 90, tolerance: 0.25}
goal: maximize
algorithm: {name: ide, population: 12, f: 0.6, lambda: 0.9, w: 0.8}
islands: {count: 4, topology: star, every: 20, migrants: 2, emigrants: random, algorithms: [auto, {name: sde, cr: 0}]}
schedule: async
concurrency: 64
stop: {evaluations: 5000, generations: 1000, time: 2h, target: 0, stall: 2000, failures: 500}
seed: 0
warm_start: {job: lowpass-7f3a}
`

const wholeSpec = `name: "lowpass" maximize: true async: true concurrency: 64 seed: 0 confirm: true
objective {name: "filter" version: "2" timeout {seconds: 30} no_cache: true}
variables {name: "r1" min: 100 max: 1e5 log: true start: 4700 rounding {width: 20}}
variables {name: "stages" integer: true min: 1 max: 8}
variables {name: "kind" choices: ["bessel", "tchébychev"] start: 1}
constraints {name: "ripple" max: 0.5} constraints {name: "gain" min: -3} constraints {name: "phase" equals: 90 tolerance: 0.25}
algorithm {name: "ide" population: 12 f: 0.6 lambda: 0.9 w: 0.8}
islands {count: 4 topology: "star" every: 20 migrants: 2 emigrants: "random" algorithms {name: "auto"} algorithms {name: "sde" cr: 0}}
stop {evaluations: 5000 generations: 1000 time {seconds: 7200} target: 0 stall: 2000 failures: 500}
warm_start {job: "lowpass-7f3a"}`

// folder writes files, given as names and contents in turn, beside those that wholeJob needs.
func folder(t testing.TB, files ...string) string {
	dir := filepath.Join(t.TempDir(), "mes études")
	files = append(files, "filtre passé.cir", "{{r1}} {{stages}} {{kind}}", "obs.csv", "time,volts,w\n0,1,1\n1,2,1\n", "models/a", "")
	for pair := range slices.Chunk(files, 2) {
		path := filepath.Join(dir, pair[0])
		if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(pair[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// smallJob is a valid job of three lines, in which each of lines replaces the one with its key, or is added.
func smallJob(lines ...string) string {
	job := []string{"objective: {name: f}", "variables: [{name: x, min: 0, max: 1}]", "stop: {evaluations: 9}"}
	for _, line := range lines {
		key, _, _ := strings.Cut(line, ":")
		if i := slices.IndexFunc(job[:3], func(old string) bool { return strings.HasPrefix(old, key+":") }); i >= 0 {
			job[i] = line
		} else {
			job = append(job, line)
		}
	}
	return strings.Join(job, "\n") + "\n"
}

func mustLoad(t *testing.T, source string, files ...string) *File {
	t.Helper()
	f, err := Load(filepath.Join(folder(t, append(files, "job.yaml", source)...), "job.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func wantMessage[M proto.Message](t *testing.T, got M, text string) {
	t.Helper()
	want := got.ProtoReflect().New().Interface()
	if err := prototext.Unmarshal([]byte(text), want); err != nil {
		t.Fatal(err)
	}
	if !proto.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func savedForms(t *testing.T) map[string]string {
	encode := func(e encoding.Encoding) string {
		s, err := e.NewEncoder().String(strings.ReplaceAll(wholeJob, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	replace := func(pattern, with string) string { return regexp.MustCompile(pattern).ReplaceAllString(wholeJob, with) }
	var document any
	if err := yaml.Unmarshal([]byte(wholeJob), &document); err != nil {
		t.Fatal(err)
	}
	asJSON, err := json.MarshalIndent(document, "", "\t")
	if err != nil {
		t.Fatal(err)
	}
	return map[string]string{
		"clean":             wholeJob,
		"mark and CRLF":     encode(unicode.UTF8BOM),
		"UTF-16":            encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16, no mark":   encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":      encode(charmap.Windows1252),
		"old Mac line ends": replace(`\n`, "\r"),
		"blank lines":       replace(`\n`, "  \n\t\n\n"),
		"no-break spaces":   replace(`([\n:,-]) `, "$1\u00a0"),
		"JSON, comments":    "// saved today\n" + string(asJSON),
		"document marks":    "%YAML 1.2\n---\n" + wholeJob + "...\n",
		"upper-case keys":   regexp.MustCompile(`\w+:`).ReplaceAllStringFunc(wholeJob, strings.ToUpper),
		"spaces in keys":    replace(`(\w+):`, `" $1 " :`),
		"hyphens in keys":   replace(`(\w+)_(\w+):`, "$1-$2:"),
		"upper-case words":  regexp.MustCompile(`\b(once|log|int|maximize|ide|sde|star|async|rmse|false)\b`).ReplaceAllStringFunc(wholeJob, strings.ToUpper),
		"quoted numbers":    replace(`(?m): (-?[\d.]+)(,|}|$)`, `: "$1"$2`),
		"decimal commas":    replace(`: 0\.(\d+)`, `: "0,$1"`),
		"exponents":         strings.NewReplacer("100000", "1E5", "5000", "5e3", "2000", "2_000", "0.25", "25e-2").Replace(wholeJob),
		"one-line command":  replace(`\[ngspice.*`, `ngspice -b "filtre passé.cir"`),
		"JSON":              string(asJSON),
		"JSON, escapes":     strings.NewReplacer("é", `\u00e9`, "/", `\/`, "\n", "").Replace(string(asJSON)),
	}
}

func TestEveryKeyInEverySavedForm(t *testing.T) {
	for name, source := range savedForms(t) {
		t.Run(name, func(t *testing.T) {
			f := mustLoad(t, source)
			if o := f.Spec.Objective; len(o.Digests) == 0 || len(o.Files) != 3 {
				t.Errorf("the hashes are %v", o)
			}
			if noted := len(f.Spec.Notes) > 0; noted != (name == "Windows-1252") {
				t.Errorf("the notes are %q", f.Spec.Notes)
			}
			f.Spec.Objective.Digests, f.Spec.Objective.Files, f.Spec.Notes = nil, nil, nil
			wantMessage(t, f.Spec, wholeSpec)
			c := f.Simulator
			got := []any{c.Name, c.Version, c.JobDir, c.Command, c.Protocol, c.Templates, c.Files, c.Keep, c.KeepDir, c.Timeout, c.Grace, c.Problem.Maximize(), c.Outputs}
			want := []any{
				"filter", "2", filepath.Dir(f.Path), []string{"ngspice", "-b", "filtre passé.cir"}, "once",
				[]string{"filtre passé.cir"}, []string{"models/"}, "failed", "saved", 30 * time.Second, 10 * time.Second, true,
				map[string]simulator.Output{
					"value":  {Misfit: "rmse", File: "out.csv", Column: "v", Key: "t", Observations: "obs.csv", Observed: "volts", ObservedKey: "time", Weight: "w", Missing: &[]float64{-9999}},
					"ripple": {File: "out.txt", Pattern: `ripple (\S+)`, Decimal: "comma"},
					"gain":   {JSON: "results.gain"},
					"phase":  {File: "out.csv", Column: "phase", Row: 3, Missing: new([]float64)},
				},
			}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("got  %v\nwant %v", got, want)
			}
		})
	}
}

func TestBuiltinAndDefaults(t *testing.T) {
	f := mustLoad(t, "objective: {builtin: Rastrigin, dimension: 2, shift: 0.4}\nconstraints:\nseed: null\nstop: {stall: 5}")
	wantMessage(t, f.Spec, `name: "job" objective {name: "builtin/rastrigin" shift: 0.4 no_cache: true} stop {stall: 5}
		variables {name: "x1" min: -5.12 max: 5.12} variables {name: "x2" min: -5.12 max: 5.12}`)
	if f = mustLoad(t, "objective: {builtin: sphere}\nstop: {stall: 5}"); len(f.Spec.Variables) != 30 || f.Simulator != nil {
		t.Errorf("got %v", f)
	}
}

func TestResponsesAndNoGrace(t *testing.T) {
	for _, keys := range []string{"responses: CNT_EVAL OBJ -, grace: 0s", "responses: [CNT_EVAL, OBJ, '-'], grace: none"} {
		c := mustLoad(t, smallJob("objective: {command: a, protocol: nomad, "+keys+"}")).Simulator
		if !slices.Equal(c.Responses, []string{"CNT_EVAL", "OBJ", "-"}) || c.Grace != time.Nanosecond {
			t.Errorf("%s gives %q and %v", keys, c.Responses, c.Grace)
		}
	}
}

func TestTextStaysAsWritten(t *testing.T) {
	want := []string{"no", "1.10", "1.1", "010", "0x1F", "1e3", "null", "~", "True", ".inf", "2024-01-02", "1_000", "+1", "12:30"}
	f := mustLoad(t, smallJob("objective: {name: 007, version: 1.10}", "variables:\n- name: y\n  start: 1.10\n  choices: ["+strings.Join(want, ", ")+"]"))
	if v := f.Spec.Variables[0]; !slices.Equal(v.Choices, want) || v.GetStart() != 1 || v.Name != "y" {
		t.Errorf("got %v", v)
	}
	wantMessage(t, f.Spec.Objective, `name: "007" version: "1.10"`)
}

func TestAnchorsAndMerges(t *testing.T) {
	f := mustLoad(t, "x-box: &box {min: 1, max: 9}\nx-log: &log {scale: log, MAX: 5}\n"+smallJob(`variables:
  - {name: a, max: &top 7, <<: *box}
  - <<: [*log, *box]
    name: b
    start: !!float 2
  - {name: c, min: 0, max: *top}`))
	wantMessage(t, &atollv1.JobSpec{Variables: f.Spec.Variables},
		`variables {name: "a" min: 1 max: 7} variables {name: "b" min: 1 max: 5 log: true start: 2} variables {name: "c" max: 7}`)
}

func TestDurations(t *testing.T) {
	for written, want := range map[string]time.Duration{
		"30s": 30 * time.Second, "1.5h": 90 * time.Minute, "1,5 h": 90 * time.Minute, "7d": 7 * day, "10 min": 10 * time.Minute,
		"1h30m": 90 * time.Minute, "2 Days, 3 hours": 51 * time.Hour, "250ms": time.Second / 4, "1e3s": 1000 * time.Second,
		"12:00:00": 12 * time.Hour, "1-00:30:00": day + 30*time.Minute, "none": 0,
	} {
		f := mustLoad(t, smallJob("objective:\n  name: f\n  timeout: "+written))
		if got := f.Spec.Objective.Timeout.AsDuration(); got != want {
			t.Errorf("%s is %v, want %v", written, got, want)
		}
	}
}

func TestLargestSeedIsExact(t *testing.T) {
	if got := mustLoad(t, smallJob("seed: 18446744073709551615")).Spec.GetSeed(); got != 1<<64-1 {
		t.Error(got)
	}
}

func TestCommands(t *testing.T) {
	for written, want := range map[string][]string{
		`[sim, {{x}}, --in={{x:%8.3f}}, {{job_dir}}/a b, 1.10, ""]`: {"sim", "{{x}}", "--in={{x:%8.3f}}", "{{job_dir}}/a b", "1.10", ""},
		`{{job_dir}}/sim --name="a b" {{ x }} '' C:\data '$1 > 2'`:  {"{{job_dir}}/sim", "--name=a b", "{{ x }}", "", `C:\data`, "$1 > 2"},
		"sim\t-v\t# {{x}}":                                        {"sim", "-v"},
		"[sim,\t\"a\tb\", \"c,\t,d\"\t]":                          {"sim", "a\tb", "c,\t,d"},
		">\n    sim -v\n    {{x}}":                                {"sim", "-v", "{{x}}"},
		"\n    - sh\n    - -c\n    - |\n      a\n        b {{x}}": {"sh", "-c", "a\n  b {{x}}"},
	} {
		if got := mustLoad(t, smallJob("objective:\n  command: "+written)).Simulator.Command; !slices.Equal(got, want) {
			t.Errorf("%s gives %q, want %q", written, got, want)
		}
	}
}
