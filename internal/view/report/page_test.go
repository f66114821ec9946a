package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// brokenNumber matches a coordinate that a browser cannot read.
var brokenNumber = regexp.MustCompile(` (d|x|y|cx|width|value|transform)="[^"]*(NaN|Inf|Zgotmpl)`)

func check(t *testing.T, got string, want, wantNot []string) {
	t.Helper()
	got = strings.Replace(got, "<script>"+Script+"</script>", "", 1)
	for _, part := range want {
		if !strings.Contains(got, part) {
			t.Errorf("the page lacks %q", part)
		}
	}
	for _, part := range append(wantNot, "<script", "http://", "https://", " style=") {
		if strings.Contains(got, part) {
			t.Errorf("the page has %q", part)
		}
	}
	if broken := brokenNumber.FindString(got); broken != "" {
		t.Errorf("the page has %s", broken)
	}
}

func TestPageOfEachKindOfJob(t *testing.T) {
	of := func(f func(x []float64) float64) func([]float64) []float64 {
		return func(x []float64) []float64 { return []float64{f(x)} }
	}
	for name, c := range map[string]struct {
		change        func(*atollv1.JobSpec)
		objective     func([]float64) []float64
		want, wantNot []string
	}{
		"to zero": {nil, bowl(1, 1), []string{"value (log scale)", "Value against x2", "Parallel coordinates", "node-2"}, []string{"Failures"}},
		"negative": {
			nil, of(func(x []float64) float64 { return bowl(1, 1)(x)[0] - 330 }),
			[]string{"Distance from the best", "Levelled off"}, []string{"value (log scale)"},
		},
		"still improving": {nil, bowl(1, 1), []string{"Still improving"}, nil},
		"islands": {
			func(s *atollv1.JobSpec) {
				s.Islands = &atollv1.Islands{Count: 2, Algorithms: []*atollv1.Algorithm{{}, {Name: "ide"}}}
			}, bowl(1, 1), []string{"island 0 (auto)", "island 1 (ide)"}, nil,
		},
		"never feasible": {
			func(s *atollv1.JobSpec) { s.Constraints = []*atollv1.Constraint{{Name: "mass", Min: new(9.0)}} },
			slices.Clone[[]float64], []string{"Least violation", "not met", "infeasible"}, []string{"Best value"},
		},
		"only failures": {nil, of(func([]float64) float64 { return math.NaN() }), []string{"50 ×", "step 1\nsingular matrix"}, []string{"Convergence"}},
		"constant":      {nil, bowl(), []string{"hardly varies"}, nil},
		"huge":          {nil, of(func(x []float64) float64 { return x[0] / 5 * math.MaxFloat64 }), []string{"e308"}, nil},
		"all infinite":  {nil, of(func([]float64) float64 { return math.Inf(1) }), []string{"is infinite"}, nil},
		"some infinite": {nil, of(func(x []float64) float64 { return x[0] * 1e308 }), []string{"-Inf"}, nil},
		"one evaluation": {
			func(s *atollv1.JobSpec) { s.Stop.Evaluations = 1 }, bowl(1), []string{"from evaluation 1."}, []string{"Levelled", "till improving"},
		},
		"steps from a bound that is no integer": {
			func(s *atollv1.JobSpec) {
				s.Variables[0] = &atollv1.Variable{Name: "n", Integer: true, Min: 2.5, Max: 10, Step: 2}
			},
			bowl(1, 1), []string{"3 to 9, step 2", "at min", "on a bound of n (min)", ">9</text>"}, []string{">8.5</text>"},
		},
		"all fixed": {
			func(s *atollv1.JobSpec) { s.Variables[0].Max, s.Variables[1].Max = -5, -5 }, bowl(1), []string{"fixed"}, []string{"Value against"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := box(2, 400)
			if c.change != nil {
				c.change(s)
			}
			check(t, page(t, solved(t, s, c.objective)), c.want, c.wantNot)
		})
	}
}

func TestPageBeforeTheFirstEvaluation(t *testing.T) {
	status := &atollv1.Job{State: atollv1.JobState_JOB_STATE_RUNNING, Waiting: "a worker"}
	check(t, page(t, Job{status, NewSketch(box(2, 10))}), []string{"Waiting for a worker", "No evaluation has finished yet"}, nil)
	status.Best = &atollv1.Best{Value: 3, X: []float64{1, 2}, Feasible: true}
	check(t, page(t, Job{status, NewSketch(box(2, 10))}), []string{"from the warm start"}, nil)
}

func TestJobsAreLaidOverEachOther(t *testing.T) {
	first, second := solved(t, box(2, 100), bowl(1, 1)), solved(t, box(3, 200), bowl(1))
	second.Status.Id = "second-0001"
	got := page(t, first, second)
	check(t, got, []string{"2 jobs compared", `<article id="model-7f3a">`, `<article id="second-0001">`}, nil)
	overlay, _, _ := strings.Cut(got, "<article")
	check(t, overlay, []string{`stroke="` + palette[0].String(), `stroke="` + palette[1].String()}, nil)
}

func TestUsersTextStaysText(t *testing.T) {
	const markup = `"><u>`
	s := box(2, 100)
	s.Objective.Name, s.Variables[0].Name, s.Variables[1].Choices = markup, markup, []string{markup, "b"}
	s.Constraints = []*atollv1.Constraint{{Name: markup, Max: new(9.0)}}
	status, batches := searched(t, s, slices.Clone[[]float64])
	status.Id, status.Error, status.Waiting, status.Hint, status.Notes = markup, markup, markup, "`"+markup+"`", []string{markup}
	batches[3].Worker, batches[3].Values[0], batches[3].Failures = markup, math.NaN(), []*atollv1.Failure{{Cause: markup, Stderr: markup}}
	job := sketched(t, s, status, batches)
	check(t, page(t, job, job), []string{"&lt;u&gt;</text>", "&lt;u&gt;</pre>"}, []string{"<u>"})
}

// hard is a job whose page is as large as can be: its points never bunch, and
// its workers come and go and fail in many wordy ways.
func hard(t testing.TB, variables int, evaluations int64) Job {
	t.Helper()
	const size = 100
	random := rand.New(rand.NewPCG(1, 2))
	s := box(variables, evaluations)
	sk, stderr := NewSketch(s), strings.Repeat("&", 4096)
	batch := &atollv1.Evaluations{Islands: make([]int32, size), Values: make([]float64, size), Seconds: 1}
	pool := make([]float64, 50*size*variables)
	for i := range pool {
		pool[i] = 10*random.Float64() - 5
	}
	for n := range evaluations / size {
		batch.First, batch.Worker = 1+n*size, fmt.Sprint("a-node-of-a-large-cluster-", n%1000)
		batch.StartedMicros, batch.X = testEpoch+random.Int64N(1e9), pool[random.IntN(49*size*variables):][:size*variables]
		for i := range size {
			batch.Islands[i], batch.Values[i] = int32(i), random.Float64()-40*float64(n*size)/float64(evaluations)
		}
		batch.Values[0], batch.Failures = math.NaN(), []*atollv1.Failure{{Cause: fmt.Sprint(n%700, stderr[:1000]), Stderr: stderr}}
		if err := sk.Add(batch); err != nil {
			t.Fatal(err)
		}
	}
	return Job{&atollv1.Job{Evaluations: evaluations, Best: &atollv1.Best{X: pool[:variables], Feasible: true, Evaluation: 1}}, sk}
}

func TestAMillionEvaluationsTakeUnder5MB(t *testing.T) {
	for _, c := range []struct{ variables, jobs int }{{50, 1}, {1000, 1}, {50, MaxJobs}} {
		got := page(t, slices.Repeat([]Job{hard(t, c.variables, 1_000_000)}, c.jobs)...)
		if t.Logf("%+v: %d bytes", c, len(got)); len(got) >= 5e6 {
			t.Fail()
		}
	}
}

func BenchmarkDraw(b *testing.B) {
	job := hard(b, 30, 100_000)
	for b.Loop() {
		page(b, job)
	}
}
