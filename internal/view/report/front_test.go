package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/internal/problem"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func withGoals(s *atollv1.JobSpec, goals int) *atollv1.JobSpec {
	for i := range goals {
		s.Goals = append(s.Goals, &atollv1.Goal{Name: fmt.Sprint("g", i+1)})
	}
	s.Goal = "g1"
	return s
}

func tradeOff(x []float64) []float64 { return []float64{x[0], x[1]*x[1] - x[0]} }

func TestPageOfEachKindOfFront(t *testing.T) {
	limited := func(most float64) func(*atollv1.JobSpec) {
		return func(s *atollv1.JobSpec) { s.Constraints = []*atollv1.Constraint{{Name: "c", Max: &most}} }
	}
	withConstraint := func(x []float64) []float64 { return append(tradeOff(x), x[1]) }
	for name, c := range map[string]struct {
		goals         int
		change        func(*atollv1.JobSpec)
		objective     func([]float64) []float64
		want, wantNot []string
	}{
		"two": {2, limited(3), withConstraint, []string{
			"Minimize g1 and minimize g2 of model", "g2 against g1", `class="balanced"`, "least g1", "least g2", "The balanced point",
			"Hypervolume of the front", "x2 along the front", "c along the front", "Effect on g2", "g2 against each output", "<td>front",
		}, []string{"Best g1", "so far", "best fifth"}},
		"three, one maximized": {
			3, func(s *atollv1.JobSpec) { s.Goals[2].Maximize = true }, withConstraint,
			[]string{"g3 against g1", "g3 against g2", "greatest g3", "Parallel coordinates"}, nil,
		},
		"never feasible": {2, limited(-9), withConstraint, []string{"no point is feasible", "Least violation"}, []string{"Hypervolume", "The front</h2>"}},
		"no conflict":    {2, nil, func(x []float64) []float64 { return []float64{x[0], x[0]} }, []string{"no trade-off"}, []string{"Along the front"}},
		"infinite":       {2, nil, func(x []float64) []float64 { return []float64{x[0] * 1e308, -x[0]} }, []string{"-Inf", "Hypervolume"}, nil},
		"only failures":  {2, nil, func([]float64) []float64 { return problem.Fail(make([]float64, 2)) }, []string{"Failures"}, []string{"The front"}},
	} {
		t.Run(name, func(t *testing.T) {
			s := withGoals(box(2, 150), c.goals)
			if c.change != nil {
				c.change(s)
			}
			check(t, page(t, solved(t, s, c.objective)), c.want, c.wantNot)
		})
	}
}

func TestTheFrontIsTheSearchsOwnInAnyOrder(t *testing.T) {
	s := withGoals(box(2, 400), 2)
	status, batches := searched(t, s, tradeOff)
	job := sketched(t, s, status, batches)
	want := page(t, job)
	if got := strings.Count(want, "<td>front"); int64(got) != status.GetFrontSize() {
		t.Errorf("%d rows are on the front of %d", got, status.GetFrontSize())
	}
	if strings.Index(want, "The front") > strings.Index(want, "The balanced point") {
		t.Error("the front does not come first")
	}
	slices.Reverse(batches)
	if page(t, sketched(t, s, status, batches)) != want {
		t.Error("the reverse order gave another page")
	}
	overlay, _, _ := strings.Cut(page(t, job, solved(t, box(2, 50), bowl(1)), job), "<article")
	check(t, overlay, []string{"a front of", "g2 against g1", `stroke="` + palette[2].String(), "Best value so far"}, nil)
}

func TestHypervolumeOverTime(t *testing.T) {
	var f fronts
	for id, costs := range [][]float64{{90, 9}, {0, 4}, {20, 4}, {10, 0}, {5, 2}} {
		f.add(mark{id: int64(id + 1), Outcome: problem.Outcome{Costs: costs}})
	}
	// The box is 1.1 by 1.1 ranges. The first point lies outside it, and the third adds nothing.
	want := []volume{{1, 0}, {2, 0.11 / 1.21}, {4, 0.21 / 1.21}, {5, 0.46 / 1.21}}
	got := f.grow(nil, 5).volumes
	if !slices.EqualFunc(got, want, func(a, b volume) bool { return a.evaluations == b.evaluations && math.Abs(a.share-b.share) < 1e-12 }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// wideFront is a job of 100,000 evaluations that are all on the front.
func wideFront(t testing.TB, goals, variables int) Job {
	t.Helper()
	const evaluations, inStatus = 100_000, 2000
	random, s := rand.New(rand.NewPCG(1, 2)), withGoals(box(variables, 0), goals)
	job := Job{&atollv1.Job{FrontSize: evaluations}, NewSketch(s)}
	batch := &atollv1.Evaluations{Islands: make([]int32, evaluations), First: 1}
	for id := range evaluations {
		x := make([]float64, variables)
		for i := range x {
			x[i] = 5 * random.Float64()
		}
		values := floats.ScaleTo(make([]float64, goals), 1/floats.Sum(x[:goals]), x[:goals])
		if batch.X, batch.Values = append(batch.X, x...), append(batch.Values, values...); id < inStatus {
			job.Status.Front = append(job.Status.Front, &atollv1.Best{Value: values[0], Goals: values, X: x, Feasible: true, Evaluation: int64(id + 1)})
		}
	}
	job.Status.Best = job.Status.Front[0]
	if err := job.Sketch.Add(batch); err != nil {
		t.Fatal(err)
	}
	return job
}

func TestALargeFrontIsThinned(t *testing.T) {
	got := page(t, wideFront(t, 2, 2))
	check(t, got, []string{"100,000 points", "The front is thinned"}, nil)
	if len(got) >= 5e6 {
		t.Errorf("the page has %d bytes", len(got))
	}
}

func BenchmarkDrawAFront(b *testing.B) {
	for _, c := range []struct{ goals, jobs int }{{2, 1}, {3, 1}, {6, 1}, {6, MaxJobs}} {
		b.Run(fmt.Sprintf("%+v", c), func(b *testing.B) {
			jobs := slices.Repeat([]Job{wideFront(b, c.goals, 30)}, c.jobs)
			for b.Loop() {
				b.ReportMetric(float64(len(page(b, jobs...)))/1e6, "MB")
			}
		})
	}
}
