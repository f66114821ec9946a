package report

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/problem/variable"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// ran returns a job whose only stage has run these points.
func ran(t testing.TB, s *atollv1.JobSpec, stage *atollv1.Stage, points [][]float64, objective func([]float64) []float64) Job {
	t.Helper()
	s.Study = []*atollv1.Stage{stage}
	count, p, variables := int64(len(points)), spec.Problem(s), variable.All(s.GetVariables())
	job := &atollv1.Job{
		Id: "model-7f3a", State: atollv1.JobState_JOB_STATE_DONE, StopReason: spec.ReasonComplete, Evaluations: count,
		Stages: []*atollv1.StageStatus{{Kind: spec.Kind(stage), First: 1, Runs: count, Evaluations: count, StopReason: spec.ReasonComplete}},
	}
	var batches []*atollv1.Evaluations
	best := problem.Failure()
	for row, x := range points {
		values, outside := objective(x), false
		for i, v := range variables {
			outside = outside || !v.Takes(x[i])
		}
		id := int64(row + 1)
		batches = append(batches, &atollv1.Evaluations{
			First: id, Row: id - 1, Islands: []int32{0}, X: x, Values: values, Outside: []bool{outside}, StartedMicros: testEpoch + id, Seconds: 1,
		})
		outcome := p.Judge(values)
		if outcome.Failed {
			job.Failed++
			continue
		}
		for i, v := range values {
			if i == len(job.Ranges) {
				job.Ranges = append(job.Ranges, &atollv1.Range{Low: v, High: v})
			}
			job.Ranges[i].Low, job.Ranges[i].High = min(job.Ranges[i].Low, v), max(job.Ranges[i].High, v)
		}
		if !outside && !s.GetNoGoal() && outcome.Better(&best) {
			best, job.Best = outcome, &atollv1.Best{
				Value: values[0], X: x, Evaluation: id, Feasible: outcome.Feasible(), Violation: outcome.Violation,
				Constraints: p.Select(problem.Constraint, values), Recorded: p.Select(problem.Recorded, values),
			}
		}
	}
	return sketched(t, s, job, batches)
}

// gridded varies the first variables, and holds the others at their start.
func gridded(t testing.TB, s *atollv1.JobSpec, objective func([]float64) []float64, levels ...int32) Job {
	t.Helper()
	grid, points := new(atollv1.Grid), [][]float64{nil}
	for i, v := range variable.All(s.GetVariables()) {
		n := 1
		if i < len(levels) {
			n, grid.Axes = int(levels[i]), append(grid.Axes, &atollv1.GridAxis{Variable: v.Name(), Levels: levels[i]})
		}
		var longer [][]float64
		for _, x := range points {
			for _, value := range v.Spread(n) {
				longer = append(longer, append(slices.Clone(x), value))
			}
		}
		points = longer
	}
	return ran(t, s, &atollv1.Stage{Kind: &atollv1.Stage_Grid{Grid: grid}}, points, objective)
}

func sampled(t testing.TB, s *atollv1.JobSpec, n int64, objective func([]float64) []float64) Job {
	t.Helper()
	random, points := rand.New(rand.NewPCG(1, 2)), make([][]float64, n)
	for _, v := range variable.All(s.GetVariables()) {
		for i := range points {
			points[i] = append(points[i], v.AtShare(random.Float64()))
		}
	}
	return ran(t, s, &atollv1.Stage{Kind: &atollv1.Stage_Sample{Sample: n}}, points, objective)
}

// beam has a limit and a recorded output, and fails in one corner.
func beam(variables int) (*atollv1.JobSpec, func([]float64) []float64) {
	s := box(variables, 0)
	s.Goal, s.Constraints, s.Recorded = "mass", []*atollv1.Constraint{{Name: "sag", Max: new(3.0)}}, []string{"cost"}
	return s, func(x []float64) []float64 {
		if x[0] > 4 && x[1] > 4 {
			return problem.Fail(make([]float64, 3))
		}
		return []float64{bowl(1, 2)(x)[0], x[0] + x[1]/2, 3*x[0] + x[1]}
	}
}

func TestAGridIsDrawnAsItsShapeSuits(t *testing.T) {
	for name, c := range map[string]struct {
		levels        []int32
		want, wantNot []string
	}{
		"a sweep": {[]int32{9}, []string{"The grid of x1<", "cost along x1", "fewer than two variables vary"}, []string{"against"}},
		"curves":  {[]int32{3, 9}, []string{"sag along x2", "x1 = -5", "x1 = 0", "failed", "miss any peak between them: x1."}, []string{"Heat map", "against"}},
		"a heat map": {
			[]int32{12, 10}, []string{"Heat map of mass", "Heat map of cost", "Effect on cost", "stay at their one value: x3"}, []string{"against", "too fine"},
		},
		"a fine grid":     {[]int32{150, 100}, []string{"Heat map of mass", "too fine"}, nil},
		"three variables": {[]int32{4, 4, 4}, []string{"mass against x3", "cost against x1"}, []string{"The grid of"}},
	} {
		t.Run(name, func(t *testing.T) {
			s, objective := beam(3)
			check(t, page(t, gridded(t, s, objective, c.levels...)),
				append(c.want, "Range of each output", "The best point", "by a grid"), append(c.wantNot, "Convergence", "on a bound of"))
		})
	}
}

func TestAFineGridIsThinnedWithoutHoles(t *testing.T) {
	l := gridded(t, box(2, 0), bowl(1, 1), 150, 100).Sketch.lattices[0]
	runs := l.runs()
	if first, last := runs[0], runs[len(runs)-1]; len(runs) != mostLatticeColumns*mostLatticeColumns || first.id != 1 || last.id != 15_000 {
		t.Errorf("kept %d runs, from %d to %d", len(runs), first.id, last.id)
	}
}

func TestASampleWithNoGoalShowsEveryOutputAndItsEffects(t *testing.T) {
	s, objective := beam(2)
	s.NoGoal, s.Variables = true, append(s.Variables, &atollv1.Variable{Name: "metal", Choices: []string{"brass", "steel"}})
	job := sampled(t, s, 80, objective)
	check(t, page(t, job), []string{"Evaluate model", "not always met", "sag against metal", "Effect on cost"}, []string{"Best mass", "best fifth", "inimize", "Convergence"})
	table := job.Effects()
	if len(table.Columns) != 3 {
		t.Fatalf("got %+v", table)
	}
	if share := table.Columns[2].Shares[slices.Index(table.Variables, "x1")]; math.Abs(share.Value-0.9) > 0.01 || math.Abs(share.First-0.9) > 0.01 {
		t.Errorf("x1 has %+v of the cost, want 0.9", share)
	}
	if rows := newScene(job, 1).table(pageCells).Rows; !slices.IsSortedFunc(rows, func(a, b tableRow) int { return int(a.ID - b.ID) }) {
		t.Error("the table ranks the runs by an output that is no goal")
	}
}

func listed(t testing.TB) Job {
	t.Helper()
	s, objective := beam(2)
	s.Variables[0] = &atollv1.Variable{Name: "x1", Min: 2, Max: 5, Log: true}
	points := [][]float64{{3, -4}, {2, 0}, {5, 5}, {0, 1}, {4, 2}} // the fourth is the best, but off the log scale
	rows := &atollv1.Rows{X: slices.Concat(points...), LabelNames: []string{"<u>"}, Labels: []string{"idle", "<u>cruise", "stall", "dive", "climb"}}
	return ran(t, s, &atollv1.Stage{Kind: &atollv1.Stage_Points{Points: rows}}, points, objective)
}

func TestARowOutsideIsShownButNeverBest(t *testing.T) {
	job := listed(t)
	check(t, page(t, job), []string{"outside the ranges or rules", "Its row has <b>&lt;u&gt;: &lt;u&gt;cruise", "too few evaluations"}, []string{"<u>"})
	var got []string
	for _, row := range newScene(job, 1).table(pageCells).Rows {
		got = append(got, row.Cells[0].Value+" "+row.Result)
	}
	if want := "<u>cruise best, idle ok, climb infeasible, dive outside, stall failed"; strings.Join(got, ", ") != want {
		t.Errorf("the table is %q", got)
	}
	if records := job.records(); records[len(records)-1].id != 2 {
		t.Errorf("the best so far ends with evaluation %d", records[len(records)-1].id)
	}
}

func TestTheTrendIsOfTheSearchAlone(t *testing.T) {
	s := box(2, 500)
	status, batches := searched(t, s, bowl(1, 1))
	s.Study = []*atollv1.Stage{{Kind: &atollv1.Stage_Sample{Sample: 400}}, {Kind: &atollv1.Stage_Optimize{}}}
	status.Stages = []*atollv1.StageStatus{{Kind: "sample", First: 1, Evaluations: 400}, {Kind: "optimize", First: 401, Evaluations: 100}}
	for _, batch := range batches[400:] {
		batch.Stage = 1
	}
	job := sketched(t, s, status, batches)
	if fifth := job.searched() / 5; fifth != 20 {
		t.Errorf("the trend looks at %d evaluations", fifth)
	}
	check(t, page(t, job), []string{"<h2>Stages", "by a sample, then sde", ">sample</text>", ">optimize</text>", "Convergence"}, []string{"Range of each"})

	s.Study = append(s.Study, s.Study[0])
	status.State, status.Replaying = atollv1.JobState_JOB_STATE_RUNNING, true
	status.Stages = append(status.Stages, &atollv1.StageStatus{Kind: "sample", First: 520, Runs: 400})
	check(t, page(t, sketched(t, s, status, batches)), []string{"stage 3 of 3, sample: 0 of 400", "replaying its journal"}, []string{levelledOff, stillImproving})
}
