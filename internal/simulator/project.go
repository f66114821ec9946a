package simulator

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/pest"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// A PEST project's folder is copied whole, and is also where its users keep their results.

// checkParameters refuses a parameter that could not reach the model.
func (p *plan) checkParameters() error {
	if p.Project == nil {
		return nil
	}
	used := make([]bool, len(p.Variables))
	for _, use := range p.uses() {
		used[use.Index] = true
	}
	if i := slices.Index(used[:len(p.Project.Parameters)], false); i >= 0 {
		return invalid(fmt.Sprintf("variables[%d]", i), "no template has the parameter %q", p.Variables[i].Name)
	}
	return nil
}

// isCaseFile reports whether a file is named after the control file, and has one of some extensions.
func (p *plan) isCaseFile(name string, extensions ...string) bool {
	return p.Project != nil && strings.HasPrefix(pest.Key(name), pest.Key(p.Project.Case())+".") &&
		slices.Contains(extensions, pest.Key(filepath.Ext(name)))
}

// isSolverMatrix reports whether a file is one of the large ones that only PEST itself reads.
func (p *plan) isSolverMatrix(name string) bool { return p.isCaseFile(name, ".jco", ".jcb", ".rns") }

// isPaperwork reports whether a file of the project is unlikely to be the model's. It is copied all the same.
func (p *plan) isPaperwork(name string) bool {
	return p.isCaseFile(name, ".par", ".rei", ".res", ".rec", ".log") ||
		p.Project != nil && (pest.IsControlFile(name) || filepath.Ext(name) == ".html" || name == "job.yaml")
}

// excuseAdditions returns own without the files that have joined the project's folder since the
// job was submitted, and lets them change.
func (p *plan) excuseAdditions(theirs, own []*atollv1.FileHash) []*atollv1.FileHash {
	submitted := map[string]bool{}
	for _, h := range theirs {
		submitted[h.GetPath()] = true
	}
	for i, c := range p.copies {
		if !submitted[c.hash.GetPath()] && len(theirs) < maxHashes { // or else it may be among the rest
			p.copies[i].hash = nil
		}
	}
	return slices.DeleteFunc(own, func(h *atollv1.FileHash) bool { return !submitted[h.GetPath()] })
}

func (p *plan) noteProjectSize(n *notebook) {
	const large = 200e6 // bytes
	var size int64
	for _, c := range p.copies {
		size += c.info.Size()
	}
	if p.Project != nil && size > large {
		n.note("each evaluation gets a copy of the project's folder, which holds %d MB: move out what the model does not read", size/1e6)
	}
}
