package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/atoll-opt/atoll/coordinator"
	"github.com/atoll-opt/atoll/internal/cluster/join"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func deleteCommand() *cobra.Command {
	var where historyFlags
	var asJSON jsonFlag
	cmd := &cobra.Command{
		Use:   "delete ID...",
		Short: "Remove jobs for good, with their evaluations and files",
		Long: `Remove jobs for good, with their evaluations, records and sent files, and free their disk space.
A name serves as an ID if only one job has it. If any of the jobs is running, none is deleted.`,
		Example: "  atoll delete lowpass-7f3a lowpass-90c2",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := where.deleteJobs(cmd, args)
			if err != nil {
				return err
			}
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(map[string]any{"deleted": r.GetIds(), "freed_bytes": r.GetFreedBytes()})
			}
			for _, id := range r.GetIds() {
				_, _ = fmt.Fprintln(cmd.OutOrStdout(), "deleted", id)
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), "freed", byteSize(r.GetFreedBytes()))
			return err
		},
	}
	where.add(cmd)
	cmd.Flags().Lookup("state").Usage = "delete from this state `folder`, not a coordinator (default .atoll, if none runs there)"
	asJSON.add(cmd)
	return cmd
}

// deleteJobs asks the coordinator that `atoll jobs` would. For a state folder, it starts one that resumes nothing.
func (f *historyFlags) deleteJobs(cmd *cobra.Command, jobs []string) (*atollv1.DeleteJobsResponse, error) {
	source, err := f.open(cmd)
	if err != nil {
		return nil, err
	}
	if c, remote := source.(client); remote {
		defer c.Close()
		return deleteJobs(cmd.Context(), c.conn, jobs)
	}
	state := cmp.Or(f.state, join.DefaultStateDir)
	_, free := source.(unattended)
	if _ = source.Close(); !free {
		return nil, fmt.Errorf("state folder %s is in use; wait for its `atoll run` to end, or reach its coordinator with --join", state)
	}
	local, err := coordinator.Open(coordinator.Config{StateDir: state})
	if err != nil {
		return nil, err
	}
	r, err := deleteJobs(cmd.Context(), local.Conn(), jobs)
	return r, cmp.Or(local.Close(), err)
}

func deleteJobs(ctx context.Context, conn grpc.ClientConnInterface, jobs []string) (*atollv1.DeleteJobsResponse, error) {
	r, err := atollv1.NewCleanupServiceClient(conn).DeleteJobs(ctx, &atollv1.DeleteJobsRequest{Jobs: jobs})
	if status.Code(err) == codes.Unimplemented {
		return nil, errors.New("the coordinator is too old to delete jobs; upgrade it")
	}
	return r, err
}
