package sentjob

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/atoll-opt/atoll/internal/cluster/bundle"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Restore writes all that is kept of a job's files to an empty folder: its record, and the larger
// files too if it was sent. It returns their list, in which Unkept is what it could not write.
func Restore(ctx context.Context, from bundle.Source, s *atollv1.JobSpec, dir string) (*atollv1.Manifest, error) {
	record, err := from.Manifest(ctx, cmp.Or(s.GetRecord(), s.GetObjective().GetBundle()))
	if err != nil {
		return nil, fetchError(err)
	}
	if err := fill(ctx, dir, from, record, everyFile(record), nil); err != nil {
		return nil, err
	}
	list := record.Manifest
	if len(list.Unkept) == 0 || s.GetObjective().GetBundle() == "" {
		return list, nil
	}
	sent, err := from.Manifest(ctx, s.GetObjective().GetBundle())
	if err != nil {
		return nil, fetchError(err)
	}
	byHash := map[string]int32{}
	for i, file := range sent.Files {
		byHash[file.Hash] = int32(i)
	}
	var positions []int32
	var large []*atollv1.SentFile
	list.Unkept = slices.DeleteFunc(list.Unkept, func(file *atollv1.SentFile) bool {
		i, found := byHash[file.Hash]
		if found = found && filepath.IsLocal(file.Path); found {
			positions, large = append(positions, i), append(large, file)
		}
		return found
	})
	list.Files = append(list.Files, large...)
	return list, fill(ctx, dir, from, sent, positions, large)
}

// standIn makes an empty file for each that a record lacks, so that its job file loads and its templates can be filled.
func (c *Copy) standIn() error {
	root, err := os.OpenRoot(c.dir)
	if err != nil {
		return err
	}
	defer root.Close()
	for _, name := range c.lacking() {
		if err := cmp.Or(root.MkdirAll(filepath.Dir(name), 0o777), root.WriteFile(name, nil, 0o777)); err != nil {
			return err
		}
	}
	return nil
}

func (c *Copy) lacking() []string {
	names := slices.Clone(c.manifest.Withheld)
	for _, file := range c.manifest.Unkept {
		names = append(names, file.Path)
	}
	return slices.DeleteFunc(names, func(name string) bool { return !filepath.IsLocal(name) })
}

// checkTemplates fails if one of them is a stand-in.
func (c *Copy) checkTemplates() error {
	if c.Simulator == nil {
		return nil
	}
	r := newReach(c.File)
	for _, template := range c.Simulator.Templates {
		if slices.ContainsFunc(c.lacking(), func(name string) bool { return filepath.Join(c.dir, name) == r.source(template) }) {
			return fmt.Errorf("the template %s was not kept", template)
		}
	}
	return nil
}
