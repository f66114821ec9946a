package main

import (
	"cmp"
	"context"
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
				return printJobs(cmd.Context(), cmd.OutOrStdout(), h, jobs)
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

func printJobs(ctx context.Context, w io.Writer, source history, jobs []*atollv1.Job) error {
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
		if len(job.GetStages()) > 0 && job.GetState() != atollv1.JobState_JOB_STATE_DONE {
			_, s, _ := source.Job(ctx, job.GetId()) // without it, only the stages that have begun are counted
			detail = strings.TrimSuffix(describe.Stage(job, s)+"; "+detail, "; ")
		}
		rows = append(rows, []string{
			job.GetId(), describe.Standing(job), describe.Count(job.GetEvaluations()), describe.Count(job.GetFailed()),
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
