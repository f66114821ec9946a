package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/atoll-opt/atoll/benchmarks/problems"
	"github.com/atoll-opt/atoll/internal/problem/front"
	"github.com/atoll-opt/atoll/optimizer"
)

// A contender is a method with a budget.
type contender struct {
	method string
	budget int
}

// fronts compares auto with peers that get ten times its runs, and with Optuna.
func (b bench) fronts() error {
	return b.compareFronts(contender{"auto", 100}, contender{"auto", 300}, contender{"tpe", 300},
		contender{"nsga2-20", 3000}, contender{"nsga2-100", 3000}, contender{"moead-20", 3000}, contender{"moead-100", 3000})
}

func (b bench) longFronts() error {
	return b.compareFronts(contender{"auto", 20_000}, contender{"sde", 20_000}, contender{"ide", 20_000},
		contender{"nsga2-20", 20_000}, contender{"nsga2-100", 20_000})
}

// wfgCases are those of Huband's WFG problems, at 8 variables.
var wfgCases = []struct {
	number, goals int
	heldOut       bool
}{{2, 2, false}, {4, 2, false}, {7, 3, false}, {9, 2, false}, {1, 2, true}, {5, 3, true}, {6, 2, true}, {8, 2, true}}

// A frontCase opens a problem for as long as use runs.
type frontCase func(use func(*problems.Front) (float64, error)) (float64, error)

func (b bench) frontCases() (cases []frontCase) {
	for _, p := range problems.Fronts {
		cases = append(cases, func(use func(*problems.Front) (float64, error)) (float64, error) { return use(p) })
	}
	for _, w := range wfgCases {
		cases = append(cases, func(use func(*problems.Front) (float64, error)) (float64, error) {
			return b.withProblem(suite{fmt.Sprint("wfg", w.goals), 8}, w.number, func(p *problem) (float64, error) {
				var failure error
				served := problems.Simulated(problems.Problem{Name: fmt.Sprint("WFG", w.number), Lower: p.Lower, Upper: p.Upper, HeldOut: w.heldOut},
					func(x []float64) []float64 {
						values, err := p.evaluate(optimizer.Batch{X: x, Islands: []int{0}})
						failure = cmp.Or(failure, err)
						return append(values, make([]float64, w.goals))[0]
					})
				figure, err := use(&problems.Front{Problem: *served, Ideal: make([]float64, w.goals), Nadir: []float64{2, 4, 6}[:w.goals]})
				return figure, errors.Join(failure, err)
			})
		})
	}
	return cases
}

func (b bench) compareFronts(contenders ...contender) error {
	columns := []string{"problem", "D", "goals"}
	for _, c := range contenders {
		columns = append(columns, fmt.Sprint(c.method, ", ", c.budget))
	}
	printHeader(fmt.Sprintf("Mean hypervolume of all evaluations, %d seeds", b.seeds), columns...)
	groups := map[string][][]float64{}
	for _, open := range b.frontCases() {
		rows, err := b.eachSeed(upTo(len(contenders)), func(i int, seed uint64) (float64, error) {
			if contenders[i].method == "tpe" && seed > 1 { // a run in three goals takes it up to twenty minutes
				return math.NaN(), nil
			}
			return open(func(p *problems.Front) (float64, error) { return b.hypervolumeOf(contenders[i], p, seed) })
		})
		if err != nil {
			return err
		}
		means := make([]float64, len(rows))
		for i, row := range rows {
			means[i] = stat.Mean(slices.DeleteFunc(row, math.IsNaN), nil)
		}
		if _, err := open(func(p *problems.Front) (float64, error) {
			name, group := p.Name, "tuned on"
			if p.HeldOut {
				name, group = name+" (held out)", "held out"
			}
			groups[group], groups["all"] = append(groups[group], means), append(groups["all"], means)
			printShares(means, name, strconv.Itoa(len(p.Lower)), strconv.Itoa(len(p.Ideal)))
			return 0, nil
		}); err != nil {
			return err
		}
	}
	for _, group := range []string{"tuned on", "held out", "all"} {
		means := make([]float64, len(contenders))
		for _, row := range groups[group] {
			for i, share := range row {
				means[i] += share / float64(len(groups[group]))
			}
		}
		printShares(means, "mean, "+group, "", "")
	}
	return nil
}

func printShares(shares []float64, cells ...string) {
	for _, share := range shares {
		cells = append(cells, fmt.Sprintf("%.4f", share))
	}
	printRow(cells...)
}

// A frontLog holds the feasible evaluations of one run, with the true front scaled to the unit box.
type frontLog struct {
	*problems.Front
	found front.Front[struct{}]
}

// evaluate returns the values at x, and the scaled goals. Those of an infeasible point are worse than
// any other's, and rise with its violation: the peers take no constraints, and so rank as Atoll does.
func (l *frontLog) evaluate(x []float64) (values, scaled []float64) {
	const penalty = 1e6
	values = l.Evaluate(x)
	violation := 0.0
	for _, v := range values[len(l.Ideal):] {
		violation += max(0, v)
	}
	for j, ideal := range l.Ideal {
		scaled = append(scaled, min(penalty, (values[j]-ideal)/(l.Nadir[j]-ideal)))
	}
	if slices.ContainsFunc(values, math.IsNaN) {
		violation = math.Inf(1)
	}
	if violation > 0 {
		return values, slices.Repeat([]float64{penalty * (1 + min(violation, 1e100))}, len(scaled))
	}
	l.found.Add(scaled, struct{}{})
	return values, scaled
}

// hypervolume is the share of the box from the ideal to 1.1 times the nadir that the run covers.
func (l *frontLog) hypervolume() float64 {
	var costs [][]float64
	for _, p := range l.found.Points() {
		costs = append(costs, p.Costs)
	}
	reference := slices.Repeat([]float64{1.1}, len(l.Ideal))
	return front.Hypervolume(costs, reference) / front.Hypervolume([][]float64{make([]float64, len(reference))}, reference)
}

func (b bench) hypervolumeOf(c contender, p *problems.Front, seed uint64) (float64, error) {
	log := frontLog{Front: p}
	if slices.Contains(ownMethods, c.method) {
		config := configFor(&p.Problem, c.budget, seed)
		config.Goals, config.Algorithm.Name = make([]optimizer.Goal, len(p.Ideal)), c.method
		_, err := optimizer.Minimize(context.Background(), config, optimizer.Objective{
			Evaluate: func(_ context.Context, x, values []float64) error {
				own, _ := log.evaluate(x)
				copy(values, own)
				return nil
			},
		})
		return log.hypervolume(), err
	}
	return b.kept(fmt.Sprint(c, p.Name, len(p.Lower), p.Ideal, p.Nadir, seed), func() (float64, error) {
		program, runs := "fronts", 0
		if c.method == "tpe" {
			program = "tpe.py"
		}
		// These peers' third argument is the number of goals.
		box := &problems.Problem{Lower: p.Lower, Upper: p.Upper, Constraints: len(p.Ideal)}
		err := b.serve(program, c.method, seed, question{box, func(x []float64) []float64 {
			_, scaled := log.evaluate(x)
			if runs++; runs == c.budget {
				return nil
			}
			return scaled
		}})
		return log.hypervolume(), err
	})
}
