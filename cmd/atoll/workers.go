package main

import (
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// workerJSON is what --json prints of a worker. Its fields are promised to users.
type workerJSON struct {
	Name        string    `json:"name"`
	Address     string    `json:"address"`
	State       string    `json:"state"`
	Slots       int32     `json:"slots"`
	Busy        int32     `json:"busy"`
	Evaluations int64     `json:"evaluations"`
	Failed      int64     `json:"failed"`
	Objectives  []string  `json:"objectives"`
	AcceptsJobs bool      `json:"accepts_jobs"`
	Connected   time.Time `json:"connected"`
	Detail      string    `json:"detail,omitempty"`
}

func workersCommand() *cobra.Command {
	var connection clientFlags
	var asJSON jsonFlag
	cmd := &cobra.Command{
		Use:   "workers",
		Short: "List the connected workers",
		Args:  cobra.NoArgs,
		RunE: connection.withClient(func(cmd *cobra.Command, c client, _ []string) error {
			r, err := c.ListWorkers(cmd.Context(), &atollv1.ListWorkersRequest{})
			if err != nil {
				return err
			}
			if !asJSON {
				return printWorkers(cmd.OutOrStdout(), r.GetWorkers())
			}
			all := make([]workerJSON, len(r.GetWorkers()))
			for i, w := range r.GetWorkers() {
				all[i] = workerJSON{
					Name: w.GetName(), Address: w.GetAddress(), State: w.GetState(), Slots: w.GetSlots(), Busy: w.GetBusy(),
					Evaluations: w.GetEvaluations(), Failed: w.GetFailed(), Objectives: w.GetObjectives(), AcceptsJobs: w.GetAcceptsJobs(),
					Connected: w.GetConnected().AsTime().Truncate(time.Second), Detail: w.GetDetail(),
				}
			}
			return printJSON(cmd.OutOrStdout(), all)
		}),
	}
	connection.add(cmd)
	asJSON.add(cmd)
	return cmd
}

func printWorkers(out io.Writer, workers []*atollv1.Worker) error {
	rows := [][]string{{"WORKER", "ADDRESS", "STATE", "BUSY", "EVALUATIONS", "FAILED", "OBJECTIVES", "DETAIL"}}
	for _, w := range workers {
		rows = append(rows, []string{
			w.GetName(), w.GetAddress(), w.GetState(), fmt.Sprintf("%d/%d", w.GetBusy(), w.GetSlots()),
			describe.Count(w.GetEvaluations()), describe.Count(w.GetFailed()), describe.Offers(w), w.GetDetail(),
		})
	}
	return printTable(out, rows)
}
