package simulator

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// copied is a file or a folder that each evaluation gets.
type copied struct {
	source, name string
	listed       string // the entry of Files that took it in
	info         fs.FileInfo
	hash         *atollv1.FileHash // nil for a folder, and for a file that is meant to change
}

// listFiles expands Files, following links so that no evaluation can write to an original.
func (p *plan) listFiles() error {
	listed := map[string]string{}
	for i, path := range p.Files {
		first := len(p.copies)
		for _, source := range p.expand(path) {
			if err := p.list(source, p.place(source), nil, listed); err != nil {
				return invalid(fmt.Sprintf("objective.files[%d]", i), "files: %w", err)
			}
		}
		for at := first; at < len(p.copies); at++ {
			p.copies[at].listed = path
		}
	}
	return nil
}

// Inputs lists each file and folder that c names, and each thing in those folders, perhaps twice.
// A path is relative to JobDir, unless c gives it in full.
func (c *Config) Inputs() (paths []string, err error) {
	p, err := c.compile()
	if err != nil {
		return nil, err
	}
	add := func(written, source string) {
		if relative, err := filepath.Rel(p.JobDir, source); err == nil && !filepath.IsAbs(written) {
			source = relative
		}
		paths = append(paths, source)
	}
	for _, c := range p.copies {
		add(c.listed, c.source)
	}
	for _, path := range slices.Concat(p.Templates, p.references(), p.Definitions) {
		add(path, p.source(path))
	}
	for _, d := range p.decks {
		if d.twin != "" { // from which a copy of the project learns that spelling
			add("", filepath.Join(p.root, d.twin))
		}
	}
	return paths, nil
}

// references returns the files that the outputs need to be read, as the Config has them.
func (p *plan) references() (paths []string) {
	for _, o := range p.parts {
		paths = append(paths, o.Observations, o.Instructions)
	}
	return slices.DeleteFunc(paths, func(path string) bool { return path == "" })
}

// expand reads a path as a pattern, such as *.dat, if no file has that very name.
func (p *plan) expand(path string) []string {
	source := p.source(path)
	if _, err := os.Lstat(source); err == nil {
		return []string{source}
	}
	// Only the last element is a pattern: the job's folder may have brackets in its name.
	matches, _ := fs.Glob(os.DirFS(filepath.Dir(source)), filepath.Base(source))
	for i, match := range matches {
		matches[i] = filepath.Join(filepath.Dir(source), match)
	}
	if matches = slices.DeleteFunc(matches, func(m string) bool { return p.leftOut(m, p.place(m)) }); len(matches) == 0 {
		return []string{source}
	}
	return matches
}

func (p *plan) list(source, name string, parents []fs.FileInfo, listed map[string]string) error {
	info, err := os.Stat(source)
	if err != nil || !info.IsDir() && !info.Mode().IsRegular() {
		if len(parents) > 0 && !errors.Is(err, fs.ErrPermission) {
			return nil // an editor's dangling link or a socket is no input
		}
		return errors.New(notAFile(source, err))
	}
	switch earlier, seen := listed[name]; {
	case earlier == source, p.isDeck(name):
		return nil
	case seen:
		return fmt.Errorf("both %s and %s would be copied as %q", earlier, source, name)
	case slices.ContainsFunc(parents, func(parent fs.FileInfo) bool { return os.SameFile(parent, info) }):
		return fmt.Errorf("%s is a link to a folder that holds it", source)
	}
	listed[name] = source
	p.copies = append(p.copies, copied{source: source, name: name, info: info})
	if !info.IsDir() {
		return nil
	}
	entries, err := os.ReadDir(source)
	for _, entry := range entries {
		source, name := filepath.Join(source, entry.Name()), filepath.Join(name, entry.Name())
		if err == nil && !p.leftOut(source, name) {
			err = p.list(source, name, append(parents, info), listed)
		}
	}
	return err
}

// leftOut reports whether a file that the user did not name must stay behind: Atoll's
// own state with its secrets, or a result of an earlier run that could pass for a new one.
func (p *plan) leftOut(source, name string) bool {
	base := filepath.Base(source)
	_, noStore := os.Stat(filepath.Join(source, "atoll.db"))
	return base == ".atoll" || noStore == nil || base == ".git" || strings.HasSuffix(base, ".join") || source == p.KeepDir ||
		p.Protocol == Dakota && name == dakotaResults || p.isSolverMatrix(name) ||
		slices.ContainsFunc(p.parts, func(o located) bool { return o.reads(name) })
}

// staged reports whether the evaluation's folder gets a file or a folder of that name.
func (p *plan) staged(name string) bool {
	name = filepath.Clean(name)
	holds := func(place string) bool {
		return place == name || strings.HasPrefix(place, name+string(filepath.Separator))
	}
	return slices.ContainsFunc(p.decks, func(d deck) bool { return holds(d.name) || holds(d.original) }) ||
		slices.ContainsFunc(p.copies, func(c copied) bool { return holds(c.name) })
}

func notAFile(path string, err error) string {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return path + " does not exist"
	case err != nil:
		return err.Error()
	}
	return path + " is not a plain file"
}
