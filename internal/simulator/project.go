package simulator

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/pest"
	"github.com/atoll-opt/atoll/internal/simulator/protocol"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// project is the PEST project, or none, that has filled in a Config. Its folder is copied whole, and is
// also where its users keep their results.
type project struct{ *pest.Project }

func (p project) given() bool { return p.Project != nil }

// paths returns those of a job whose file lies in jobDir.
func (p project) paths(jobDir string) paths {
	if p.given() {
		return paths{jobDir: jobDir, root: p.Root(), work: p.Placer()(".")}
	}
	return paths{jobDir: jobDir, root: jobDir, work: "."}
}

// hasTemplate reports whether the template at a place in Config.Templates is the project's.
func (p project) hasTemplate(i int) bool { return p.given() && i < len(p.Templates) }

// usesShell reports whether PEST would give a program without a #! line to /bin/sh.
func (p project) usesShell(path string) bool { return p.given() && !pest.IsBatchFile(path) }

// checkParameters refuses a parameter that could not reach the model.
func (p project) checkParameters(all *placeholders) error {
	if !p.given() {
		return nil
	}
	if i := slices.Index(all.used()[:len(p.Parameters)], false); i >= 0 {
		return protocol.Invalid(fmt.Sprintf("variables[%d]", i), "no template has the parameter %q", all.variables[i].Name())
	}
	return nil
}

// isCaseFile reports whether a file is named after the control file, and has one of some extensions.
func (p project) isCaseFile(name string, extensions ...string) bool {
	return p.given() && strings.HasPrefix(pest.Key(name), pest.Key(p.Case())+".") &&
		slices.Contains(extensions, pest.Key(filepath.Ext(name)))
}

// isSolverMatrix reports whether a file is one of the large ones that only PEST itself reads.
func (p project) isSolverMatrix(name string) bool { return p.isCaseFile(name, ".jco", ".jcb", ".rns") }

// isPaperwork reports whether a file of the project is unlikely to be the model's. It is copied all the same.
func (p project) isPaperwork(name string) bool {
	return p.isCaseFile(name, ".par", ".rei", ".res", ".rec", ".log") ||
		p.given() && (pest.IsControlFile(name) || filepath.Ext(name) == ".html" || name == "job.yaml")
}

// excuseAdditions returns own without the files that have joined the project's folder since the
// job was submitted, and lets them change.
func (f *folder) excuseAdditions(theirs, own []*atollv1.FileHash) []*atollv1.FileHash {
	submitted := map[string]bool{}
	for _, h := range theirs {
		submitted[h.GetPath()] = true
	}
	for i, c := range f.copies {
		if !submitted[c.hash.GetPath()] && len(theirs) < maxHashes { // or else it may be among the rest
			f.copies[i].hash = nil
		}
	}
	return slices.DeleteFunc(own, func(h *atollv1.FileHash) bool { return !submitted[h.GetPath()] })
}

func (p project) noteSize(copies []copied, n *notebook) {
	const large = 200e6 // bytes
	var size int64
	for _, c := range copies {
		size += c.info.Size()
	}
	if p.given() && size > large {
		n.note("each evaluation gets a copy of the project's folder, which holds %d MB: move out what the model does not read", size/1e6)
	}
}
