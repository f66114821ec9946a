package main

import (
	"cmp"
	"context"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/cluster/join"
	"github.com/atoll-opt/atoll/internal/cluster/store"
	"github.com/atoll-opt/atoll/internal/job/state"
	"github.com/atoll-opt/atoll/internal/parse/realpath"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// history reads jobs, from a coordinator or straight from a state folder.
type history interface {
	Jobs(ctx context.Context) ([]*atollv1.Job, error)
	Job(ctx context.Context, idOrName string) (*atollv1.Job, *atollv1.JobSpec, error)
	Evaluations(ctx context.Context, job string, yield func(*atollv1.Evaluations) error) error
	Close() error
}

type historyFlags struct {
	client clientFlags
	state  string
}

func (f *historyFlags) add(cmd *cobra.Command) {
	f.client.add(cmd)
	cmd.Flags().StringVar(&f.state, "state", "", "read this state `folder`, not a coordinator (default .atoll, if none runs there)")
	cmd.MarkFlagsMutuallyExclusive("join", "state")
}

func (f *historyFlags) open(cmd *cobra.Command) (history, error) {
	f.state = realpath.Follow(".", f.state)
	if f.state == "" {
		if f.client.join != "" || os.Getenv("ATOLL_JOIN") != "" {
			return f.client.connect(cmd.Context())
		}
		if c, _, err := reach(cmd.Context(), filepath.Join(join.DefaultStateDir, join.AdminFile)); err == nil {
			return c, nil
		}
	}
	reader, err := store.OpenReader(cmp.Or(f.state, join.DefaultStateDir))
	if err == nil && !reader.InUse() {
		return unattended{reader}, nil
	}
	return reader, err
}

// unattended is a state folder that no process holds. A job stored there as running was killed.
type unattended struct{ *store.Reader }

func (u unattended) Jobs(ctx context.Context) ([]*atollv1.Job, error) {
	jobs, err := u.Reader.Jobs(ctx)
	for _, job := range jobs {
		state.Interrupted(job)
	}
	return jobs, err
}

func (u unattended) Job(ctx context.Context, idOrName string) (*atollv1.Job, *atollv1.JobSpec, error) {
	job, s, err := u.Reader.Job(ctx, idOrName)
	return state.Interrupted(job), s, err
}
