package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/cluster/join"
	"github.com/atoll-opt/atoll/internal/cluster/store"
)

// copyJobCommand serves worker.Dockerfile. Docker's classic builder reads no ignore
// file but the job folder's own, and a simulator's image need not have a shell.
func copyJobCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "copy-job FROM TO",
		Short:  "Copy a job's folder without Atoll's credentials and results",
		Hidden: true,
		Args:   cobra.ExactArgs(2),
		RunE: func(_ *cobra.Command, args []string) error {
			return os.CopyFS(args[1], withoutState{os.DirFS(args[0]).(fs.ReadLinkFS), args[0]})
		},
	}
}

// withoutState hides join files, and the files of state folders under any name.
type withoutState struct {
	fs.ReadLinkFS
	root string
}

func (w withoutState) ReadDir(name string) ([]fs.DirEntry, error) {
	private := []string{join.DefaultStateDir, "*.join"}
	if store.Exists(filepath.Join(w.root, name)) { // it may be the job's folder itself
		private = append(private, "atoll.db*", "*.token", "tls.pem")
	}
	entries, err := fs.ReadDir(w.ReadLinkFS, name)
	return slices.DeleteFunc(entries, func(entry fs.DirEntry) bool {
		return slices.ContainsFunc(private, func(pattern string) bool {
			matches, _ := filepath.Match(pattern, entry.Name())
			return matches
		})
	}), err
}
