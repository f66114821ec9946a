package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/builtin"
	"github.com/atoll-opt/atoll/internal/cluster/bundle"
	"github.com/atoll-opt/atoll/internal/cluster/join"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/sentjob"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

const defaultCacheSize = 10_000_000_000

// pack readies a job's files for sending, and names their bundle in its spec. It returns nil if the job has no use for any.
func pack(cmd *cobra.Command, file *jobfile.File, tokens []string) (*sentjob.Packed, error) {
	if name := file.Spec.GetObjective().GetName(); file.Simulator == nil {
		if !builtin.Is(name) {
			printNotes(cmd, []string{fmt.Sprintf("objective %q has no command, so nothing is sent: it needs workers that offer it", name)})
		}
		return nil, nil
	}
	packed, err := sentjob.Pack(cmd.Context(), file, tokens)
	if err != nil {
		if cmd.Context().Err() != nil {
			return nil, err
		}
		return nil, usageError(fmt.Errorf("%s cannot be sent: %w", file.Path, err))
	}
	printNotes(cmd, packed.Notes)
	file.Spec.Objective.Bundle = packed.Hash
	return packed, nil
}

// acceptFlags say whether a worker runs sent jobs, and where it keeps their files.
type acceptFlags struct {
	accept    bool
	cacheDir  string
	cacheSize byteSize
}

func (f *acceptFlags) add(cmd *cobra.Command) {
	f.cacheSize = defaultCacheSize
	cmd.Flags().BoolVar(&f.accept, "accept-jobs", false, "fetch and run any job that an admin sends, which lets them run commands here")
	cmd.Flags().StringVar(&f.cacheDir, "cache-dir", "", "the `folder` that keeps the files of sent jobs (default: atoll in your cache folder)")
	cmd.Flags().Var(&f.cacheSize, "cache-size", "the most that this folder keeps")
	_ = cmd.MarkFlagDirname("cache-dir")
}

func (f *acceptFlags) apply(cmd *cobra.Command, config *worker.Config) error {
	if !f.accept {
		if cmd.Flags().Changed("cache-dir") || cmd.Flags().Changed("cache-size") {
			return errors.New("--cache-dir and --cache-size go only with --accept-jobs")
		}
		return nil
	}
	cache, err := sentjob.OpenCache(f.cacheDir, int64(f.cacheSize))
	config.OpenSent = sentjob.Acceptor{Cache: cache, Logger: config.Logger}.Open
	return err
}

// shelf returns the jobs' files, from where f found source.
func (f *historyFlags) shelf(source history) bundle.Source {
	if c, remote := source.(client); remote {
		return bundle.Remote{FileServiceClient: atollv1.NewFileServiceClient(c.conn)}
	}
	return bundle.StateShelf(cmp.Or(f.state, join.DefaultStateDir))
}
