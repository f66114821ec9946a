package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/job/state"
	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func jobsCommand() *cobra.Command {
	var source historyFlags
	var asJSON jsonFlag
	cmd := &cobra.Command{
		Use:   "jobs",
		Short: "List the jobs",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			h, err := source.open(cmd)
			if err != nil {
				return err
			}
			defer h.Close()
			jobs, err := h.Jobs(cmd.Context())
			if err != nil {
				return err
			}
			if !asJSON {
				return printJobs(cmd.OutOrStdout(), jobs)
			}
			all := make([]jobJSON, len(jobs))
			for i := range jobs {
				job, s, err := h.Job(cmd.Context(), jobs[i].GetId())
				if err != nil && jobs[i].GetStopReason() != state.ReasonSetAside {
					return err
				}
				all[i] = newJobJSON(cmp.Or(job, jobs[i]), s)
			}
			return printJSON(cmd.OutOrStdout(), all)
		},
	}
	source.add(cmd)
	asJSON.add(cmd)
	return cmd
}

func printJobs(w io.Writer, jobs []*atollv1.Job) error {
	rows := [][]string{{"JOB", "STATUS", "EVALUATIONS", "FAILED", "BEST", "TIME", "DETAIL"}}
	for _, job := range jobs {
		best, detail := "-", cmp.Or(describe.StopReason(job), describe.Short(job.GetError(), 200))
		if job.GetFrontSize() > 0 {
			best = describe.FrontSize(job)
		} else if job.GetBest() != nil {
			if best = describe.Value(job.GetBest()); !job.GetBest().GetFeasible() {
				best += " (infeasible)"
			}
		}
		if job.GetWaiting() != "" {
			detail = "waiting for " + job.GetWaiting()
		}
		rows = append(rows, []string{
			job.GetId(), describe.State(job), describe.Count(job.GetEvaluations()), describe.Count(job.GetFailed()),
			best, describe.Duration(job.GetSeconds()), detail,
		})
	}
	return printTable(w, rows)
}

func printTable(w io.Writer, rows [][]string) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for i, cell := range row {
			row[i] = describe.Line(cell)
		}
		_, _ = fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	return table.Flush()
}
