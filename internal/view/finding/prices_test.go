package finding

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/atoll-opt/atoll/benchmarks/problems"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

var (
	seeds           = flag.Int("seeds", 1, "how many seeds each design is priced with")
	runsPerVariable = flag.Int64("runs", 50, "the budget for each variable of a design")
)

func designJob(p *problems.Problem, seed uint64, evaluations int64) *atollv1.JobSpec {
	s := box(len(p.Lower), 0, 1, evaluations)
	s.Seed = &seed
	for i, v := range s.GetVariables() {
		v.Min, v.Max = p.Lower[i], p.Upper[i]
	}
	for i := range p.Constraints {
		s.Constraints = append(s.Constraints, &atollv1.Constraint{Name: fmt.Sprint("g", i+1), Max: new(0.0)})
	}
	return s
}

// multipliers solves the first-order conditions at an optimum, with slopes by central differences. It returns
// one for each of Findings.Limits, and how much of the goal's slope they leave unexplained.
func multipliers(p *problems.Problem, x []float64) (all []float64, unexplained float64) {
	n := len(x)
	rooms := func(y, u []float64) { // the goal, and then each limit's room, by shares of x
		at := make([]float64, n)
		for i := range at {
			at[i] = x[i] * (1 + u[i])
			y[1+p.Constraints+2*i], y[2+p.Constraints+2*i] = at[i]-p.Lower[i], p.Upper[i]-at[i]
		}
		for i, value := range p.Evaluate(at) {
			y[i] = -value
		}
		y[0] = -y[0]
	}
	values := make([]float64, 1+p.Constraints+2*n)
	slopes := mat.NewDense(len(values), n, nil)
	rooms(values, make([]float64, n))
	fd.Jacobian(slopes, rooms, make([]float64, n), &fd.JacobianSettings{Formula: fd.Central, Step: 1e-3})
	var active []int
	var columns []float64
	for i := 1; i < len(values); i++ {
		if values[i] < 1e-4*mat.Norm(slopes.RowView(i), 2) {
			active, columns = append(active, i-1), append(columns, slopes.RawRowView(i)...)
		}
	}
	all = make([]float64, len(values)-1)
	var solved, rest mat.VecDense
	if len(active) == 0 || len(active) > n {
		return all, 1
	}
	normals := mat.NewDense(len(active), n, columns).T()
	if solved.SolveVec(normals, slopes.RowView(0)) != nil {
		return all, 1
	}
	for j, i := range active {
		all[i] = solved.AtVec(j)
	}
	rest.MulVec(normals, &solved)
	rest.SubVec(&rest, slopes.RowView(0))
	return all, rest.Norm(2) / mat.Norm(slopes.RowView(0), 2)
}

// The truth is taken at the optimum of a longer search, and holds for the searches that end at that value.
func TestPricesOfTheBenchmarksDesigns(t *testing.T) {
	var given, due int
	var worst float64
	for _, p := range problems.Designs {
		if *seeds == 1 && len(p.Lower) > 5 {
			continue
		}
		optimum, _ := searched(t, designJob(p, 99, 150*int64(len(p.Lower))), p.Evaluate)
		truth, unexplained := multipliers(p, optimum.GetBest().GetX())
		if unexplained > 0.02 {
			t.Logf("%s has no unique multipliers where the search ends", p.Name)
			continue
		}
		for seed := range uint64(*seeds) {
			s := designJob(p, seed+1, *runsPerVariable*int64(len(p.Lower)))
			job, all := searched(t, s, p.Evaluate)
			if !near(job.GetBest().GetValue(), optimum.GetBest().GetValue(), 1e-3) {
				t.Logf("%s, seed %d, ends at %v", p.Name, seed+1, job.GetBest().GetValue())
				continue
			}
			limits := weighed(job, s, all).Limits
			due += len(slices.DeleteFunc(slices.Clone(truth), func(m float64) bool { return m == 0 }))
			for i, l := range limits {
				if l.Price == 0 {
					if truth[i] != 0 {
						t.Logf("%s, seed %d: no price for %+v, which has %.4g", p.Name, seed+1, l, truth[i])
					}
					continue
				}
				given, worst = given+1, max(worst, math.Abs(l.Price/truth[i]-1))
				if !near(l.Price, truth[i], 0.05) {
					t.Errorf("%s, seed %d: %+v, want the price %.4g", p.Name, seed+1, l, truth[i])
				}
			}
		}
	}
	t.Logf("%d of %d prices are given, and the worst is off by %.1f%%", given, due, 100*worst)
	if given < due*3/4 {
		t.Errorf("only %d of %d prices are given", given, due)
	}
}
