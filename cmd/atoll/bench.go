package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/benchfuncs"
	"github.com/atoll-opt/atoll/internal/paper"
	"github.com/atoll-opt/atoll/optimizer"
)

type benchFlags struct {
	functions, algorithms []string
	shared                paper.Experiment // what all experiments have in common
	plot                  string
	json                  bool
}

func benchCommand() *cobra.Command {
	var f benchFlags
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Rerun the paper's experiment on its six test functions",
		Long: `Rerun the paper's experiment in this process, on all cores, storing nothing.

By default that is its Table 1: 100 runs of ide and sde on six functions in 30 dimensions, printed
beside the paper's own figures. Every minimum is 0. "evaluations" is the cost of one run, and
"fitness" is the mean of the paper's equation 8. The generations of auto vary in size, so it gets
as many evaluations as sde.

--plot draws the paper's Figure 3, plain and shifted, by generations and by evaluations. It changes
the defaults to --algorithm ide,sde,auto --runs 5 --shift 0.4.`,
		Example: `  atoll bench
  atoll bench --shift 0.4 --algorithm ide,sde,auto --runs 5
  atoll bench --function sphere,rastrigin --plot convergence.svg`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&f.functions, "function", benchfuncs.Names(), "test `functions`")
	flags.StringSliceVar(&f.algorithms, "algorithm", []string{optimizer.IDE, optimizer.SDE}, "`algorithms`, of ide, sde and auto")
	flags.IntVar(&f.shared.Runs, "runs", paper.Runs, "runs of each algorithm on each function")
	flags.Int64Var(&f.shared.Generations, "generations", paper.Generations, "generations in a run")
	flags.Int64Var(&f.shared.Evaluations, "evaluations", 0, "evaluations in a run, in place of --generations")
	flags.Float64Var(&f.shared.Shift, "shift", 0, "move the optimum by up to this part of half the range, from 0 to 1")
	flags.IntVar(&f.shared.Dimension, "dimension", paper.Dimension, "number of variables")
	flags.IntVar(&f.shared.Islands.Count, "islands", 1, "islands in a run, each with a whole population, in a ring")
	flags.Uint64Var(&f.shared.Seed, "seed", 1, "seed of the first run; the others count up from it")
	flags.StringVar(&f.plot, "plot", "", "draw the convergence into this SVG `file`")
	flags.BoolVar(&f.json, "json", false, "print JSON, with the evaluations and seconds of all runs together")
	return cmd
}

func (f *benchFlags) run(cmd *cobra.Command) error {
	experiments, err := f.experiments(cmd.Flags().Changed)
	if err != nil {
		return usageError(err)
	}
	rows := cmd.OutOrStdout()
	if f.json {
		rows = io.Discard
	}
	var table paper.Table
	var summaries []paper.Summary
	for i, e := range experiments {
		if i == 0 || e.Shift != experiments[i-1].Shift {
			table = paper.NewTable(experiments[i:])
			if _, err := fmt.Fprint(rows, benchTitle(e, i > 0), table.Header()); err != nil {
				return err
			}
		}
		summary, err := e.Run(cmd.Context())
		if err != nil {
			return err
		}
		summaries = append(summaries, summary)
		if _, err := fmt.Fprint(rows, table.Row(summary)); err != nil {
			return err
		}
	}
	if f.json {
		if err := writeBenchJSON(cmd.OutOrStdout(), f.shared.Seed, summaries); err != nil {
			return err
		}
	}
	return f.writePlot(summaries)
}

// experiments lists what the flags ask for, and checks all of it before anything runs.
func (f *benchFlags) experiments(given func(flag string) bool) ([]paper.Experiment, error) {
	if err := f.validate(given); err != nil {
		return nil, err
	}
	shifts := []float64{f.shared.Shift}
	if f.plot != "" {
		shifts = f.adaptToPlot(given)
	}
	var experiments []paper.Experiment
	for _, shift := range shifts {
		for _, function := range f.functions {
			for _, algorithm := range f.algorithms {
				e := f.shared
				e.Function, e.Algorithm, e.Shift = function, optimizer.Algorithm{Name: algorithm}, shift
				if err := e.Validate(); err != nil {
					return nil, err
				}
				experiments = append(experiments, e)
			}
		}
	}
	return experiments, nil
}

func (f *benchFlags) validate(given func(flag string) bool) error {
	switch e := f.shared; {
	case len(f.functions) == 0:
		return fmt.Errorf("--function needs some of %s", strings.Join(benchfuncs.Names(), ", "))
	case len(f.algorithms) == 0 || slices.Contains(f.algorithms, ""):
		return fmt.Errorf("--algorithm needs some of ide, sde, auto, got %q", strings.Join(f.algorithms, ","))
	case e.Runs < 1 || e.Runs > 100_000:
		return fmt.Errorf("--runs must be from 1 to 100000, got %d", e.Runs)
	case e.Generations < 1 || e.Generations > 1e9:
		return fmt.Errorf("--generations must be from 1 to 1000000000, got %d", e.Generations)
	case given("evaluations") && e.Evaluations < 1:
		return fmt.Errorf("--evaluations must be at least 1, got %d", e.Evaluations)
	case given("evaluations") && given("generations"):
		return fmt.Errorf("give --evaluations or --generations, not both; got %d and %d", e.Evaluations, e.Generations)
	case e.Islands.Count < 1:
		return fmt.Errorf("--islands must be at least 1, got %d", e.Islands.Count)
	case !given("plot"):
		return nil
	case !strings.EqualFold(filepath.Ext(f.plot), ".svg"):
		return fmt.Errorf("--plot needs a file name that ends in .svg, got %q", f.plot)
	}
	if folder, err := os.Stat(filepath.Dir(f.plot)); err != nil || !folder.IsDir() {
		return fmt.Errorf("--plot: there is no folder %q", filepath.Dir(f.plot))
	}
	return nil
}

// adaptToPlot puts the figure's defaults in place of the table's, and returns the shifts to run.
func (f *benchFlags) adaptToPlot(given func(flag string) bool) []float64 {
	f.shared.Trace = true
	if !given("algorithm") {
		f.algorithms = append(f.algorithms, optimizer.Auto)
	}
	if !given("runs") {
		f.shared.Runs = 5
	}
	if !given("shift") {
		f.shared.Shift = 0.4
	}
	return slices.Compact([]float64{0, f.shared.Shift})
}

func benchTitle(e paper.Experiment, apart bool) string {
	title := fmt.Sprintf("runs: %d, dimension: %d, shift: %g", e.Runs, e.Dimension, e.Shift)
	if e.Evaluations == 0 {
		title += fmt.Sprint(", generations: ", e.Generations)
	}
	if e.Islands.Count > 1 {
		title += fmt.Sprint(", islands: ", e.Islands.Count)
	}
	if apart {
		title = "\n" + title
	}
	return title + "\n"
}

func writeBenchJSON(w io.Writer, seed uint64, summaries []paper.Summary) error {
	report := struct {
		Seed        uint64          `json:"seed"`
		Evaluations int64           `json:"evaluations"`
		Seconds     float64         `json:"seconds"`
		Results     []paper.Summary `json:"results"`
	}{Seed: seed, Results: summaries}
	for _, s := range summaries {
		report.Evaluations += s.Evaluations
		report.Seconds += s.Seconds
	}
	return json.NewEncoder(w).Encode(report)
}

func (f *benchFlags) writePlot(summaries []paper.Summary) error {
	if f.plot == "" {
		return nil
	}
	var svg bytes.Buffer
	if err := paper.WriteFigure(&svg, summaries); err != nil {
		return err
	}
	return os.WriteFile(f.plot, svg.Bytes(), 0o644)
}
