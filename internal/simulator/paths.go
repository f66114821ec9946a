package simulator

import (
	"path/filepath"
	"strings"

	"github.com/atoll-opt/atoll/internal/simulator/template"
)

// paths resolves those of a job file.
type paths struct {
	jobDir string
	root   string // the folder that the evaluation's stands for
	work   string // where the program runs, relative to that
}

// source returns where a path of the job file leads.
func (p paths) source(path string) string {
	if path = strings.Replace(path, "{{"+template.JobDir+"}}", p.jobDir, 1); filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(p.jobDir, path)
}

// fromWork returns a name in the evaluation's folder as the program would write it.
func (p paths) fromWork(name string) string {
	if p.work == "." {
		return name
	}
	relative, _ := filepath.Rel(p.work, name) // Both lie below the root.
	return relative
}

// place returns the name of a template or a file in the evaluation's folder: its path
// below the root, or its last element if it lies elsewhere.
func (p paths) place(path string) string {
	path = p.source(path)
	if below, err := filepath.Rel(p.root, path); err == nil && filepath.IsLocal(below) {
		return below
	}
	return filepath.Base(path)
}
