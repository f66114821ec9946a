package jobfile

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/atoll-opt/atoll/benchfuncs"
	"github.com/atoll-opt/atoll/schema"
)

// checkSchema validates a job as an editor would.
func checkSchema(t *testing.T, source string) error {
	t.Helper()
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(schema.Job()))
	compiler := jsonschema.NewCompiler()
	if err != nil || compiler.AddResource("job.schema.json", document) != nil {
		t.Fatal(err)
	}
	asJSON, err := yaml.YAMLToJSON([]byte(source))
	if err != nil {
		return err
	}
	// YAML 1.2, which editors follow, has 1e5 for a number. The library makes it text.
	asJSON = regexp.MustCompile(`"(-?\d+[eE][+-]?\d+)"`).ReplaceAll(asJSON, []byte("$1"))
	job, err := jsonschema.UnmarshalJSON(bytes.NewReader(asJSON))
	if err != nil {
		return err
	}
	return compiler.MustCompile("job.schema.json").Validate(job)
}

func TestSchemaHasTheParsersKeysAndWords(t *testing.T) {
	type definition struct {
		Enum       []string
		Properties map[string]struct{ Enum []string }
	}
	var root struct {
		definition
		Definitions map[string]definition
	}
	if err := json.Unmarshal([]byte(schema.Job()), &root); err != nil {
		t.Fatal(err)
	}
	root.Definitions["job"] = root.definition
	definitions := map[*section]string{
		&jobSection: "job", &objectiveSection: "objective", &outputSection: "output", &variableSection: "variable",
		&constraintSection: "constraint", &algorithmSection: "algorithmParameters", &islandsSection: "islands",
		&stopSection: "stop", &warmStartSection: "warmStart", &templateSection: "template",
	}
	words := map[string][]string{
		"output.take": takes, "output.transform": transforms,
		"job.schedule": schedules, "objective.protocol": protocols, "objective.keep": keeps,
		"objective.builtin": benchfuncs.Names(), "output.decimal": decimals, "output.misfit": misfits, "variable.type": types,
		"variable.scale": scales, "algorithmParameters.name": algorithms, "islands.topology": topologies, "islands.emigrants": emigrants,
	}
	if got := root.Definitions["direction"].Enum; !slices.Equal(got[:len(goals)], goals) {
		t.Errorf("the directions are %v, want %v", got, goals)
	}
	for _, s := range sections {
		properties := root.Definitions[definitions[s]].Properties
		if got := slices.Sorted(maps.Keys(properties)); !slices.Equal(got, slices.Sorted(slices.Values(s.keys))) {
			t.Errorf("%s has the keys %v, want %v", definitions[s], got, s.keys)
		}
		for key, property := range properties {
			want := words[definitions[s]+"."+key]
			got := slices.DeleteFunc(property.Enum, func(word string) bool { return slices.Contains(want, otherSpellings[word]) })
			if !slices.Equal(got, want) {
				t.Errorf("%s.%s has the words %v, want %v", definitions[s], key, got, want)
			}
		}
	}
}

func TestSchemaAndParserAgree(t *testing.T) {
	for _, source := range []string{
		wholeJob, frontJob, warmJob, designJob, fitJob, functionJob, "objective: {builtin: sphere}\nstop: {time: 10 min}\nx-note: 1\n$schema: job.schema.json",
		smallJob("objective: {command: a, files: models}", "algorithm: sde"),
	} {
		mustLoad(t, source, "points.csv", "r,n,kind\n1,1,no\n", "model.py", "")
		if err := checkSchema(t, source); err != nil {
			t.Error(err)
		}
	}
	for _, line := range []string{
		"colour: red", "goal: best", "seed: -1", "concurrency: 0", "concurrency: 100001", "stop: {}", "stop: {failures: 9}", "stop: {time: 30}", "stop: {stall: 1.5}",
		"objective: {}", "objective: {name: f, keep: all}", "objective: {name: f, shift: 0}", "objective: {builtin: step, command: a}",
		"objective: {command: a, outputs: {value: {column: a, row: 0}}}", "variables: [{name: x, min: 0}]", "variables: [{min: 0, max: 1}]",
		"variables: [{name: x, choices: [a], max: 1}]", "constraints: [{name: c}]", "constraints: [{name: c, equals: 0, max: 1}]",
		"algorithm: {name: sde, f: 2.1}", "algorithm: {population: 3}", "islands: {count: 1001}", "islands: {algorithms: [pso]}", "warm_start: {}",
		"goal: {}", sevenGoals, "concurrency: slot", "rules: [[x]]", "variables: [{name: x, formula: 1, min: 0}]", "variables: [{name: x, values: [1, 1]}]",
		"variables: [{name: x, values: [1], step: 1}]", "variables: [{name: x, min: 0, max: 1, step: 0}]", "objective: {python: 'a.py:f', command: a}",
		"objective: {python: 'a.py:f', stdin: a}", "objective: {command: a, interpreter: b}", "objective: {command: a, exit_codes: []}",
		"objective: {name: f, env: {A: 1}}", "objective: {builtin: step, residuals: 2}", "objective: {command: a, outputs: {value: []}}",
	} {
		if wantError(t, smallJob(line), ""); checkSchema(t, smallJob(line)) == nil {
			t.Errorf("the schema accepts %s", line)
		}
	}
}

func TestEveryJobInTheRepositoryLoadsAndFitsTheSchema(t *testing.T) {
	found, isJob := 0, regexp.MustCompile(`(?m)^(objective:|\s*"objective":)`)
	err := filepath.WalkDir(filepath.Join("..", "..", ".."), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == "testdata" || entry.Name() == "schema" || entry.Name()[0] == '.' && entry.Name() != "..") {
			return fs.SkipDir
		}
		if extension := filepath.Ext(path); err != nil || extension != ".yaml" && extension != ".json" {
			return err
		}
		source, err := os.ReadFile(path)
		if err != nil || !isJob.Match(source) {
			return err
		}
		found++
		if _, err := Load(path); err != nil {
			t.Error(err)
		}
		if err := checkSchema(t, string(source)); err != nil {
			t.Errorf("%s: %v", path, err)
		}
		return nil
	})
	if err != nil || found == 0 {
		t.Errorf("%d jobs, %v", found, err)
	}
}

func TestTheManualHasEveryKey(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join("..", "..", "..", "docs", "job-file.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range sections {
		for _, key := range s.keys {
			if !bytes.Contains(manual, []byte("`"+key+"`")) {
				t.Errorf("the key %s, %s, is not in the manual", key, s.place)
			}
		}
	}
}
