package simulator

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/problem/variable"
	"github.com/atoll-opt/atoll/internal/simulator/protocol"
	"github.com/atoll-opt/atoll/internal/simulator/template"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// folder is what each evaluation's folder gets.
type folder struct {
	paths
	project  project
	protocol *protocol.Protocol
	decks    decks
	copies   []copied

	// These decide what a listing takes in.
	jobFile, keepDir string
	results          []located
	named            []string // where each entry of Files leads
}

// copied is a file or a folder that each evaluation gets.
type copied struct {
	source, name string
	listed       string // the entry of Files that took it in
	info         fs.FileInfo
	hash         *atollv1.FileHash // nil for a folder, and for a file that is meant to change
}

// staged reports whether the evaluation's folder gets a file or a folder of that name.
func (f *folder) staged(name string) bool {
	name = filepath.Clean(name)
	holds := func(place string) bool {
		return place == name || strings.HasPrefix(place, name+string(filepath.Separator))
	}
	return slices.ContainsFunc(f.decks, func(d deck) bool { return holds(d.name) || holds(d.original) }) ||
		slices.ContainsFunc(f.copies, func(c copied) bool { return holds(c.name) })
}

// hasInput reports whether the program finds a file of that name in its folder.
func (f *folder) hasInput(name string) bool {
	name = filepath.Clean(name)
	return f.decks.has(name) || name == f.protocol.InputFile ||
		slices.ContainsFunc(f.copies, func(c copied) bool { return c.name == name && !c.info.IsDir() })
}

// unstaged returns the words that name a file beside the job file which the evaluation's
// folder does not get: the commonest reason for a program to fail there and not at home.
func (f *folder) unstaged(words []string) []string {
	var missing []string
	for _, word := range words {
		if !filepath.IsLocal(word) && !strings.HasPrefix(word, "../") || f.staged(filepath.Join(f.work, word)) || slices.Contains(missing, word) {
			continue
		}
		if info, err := os.Stat(f.source(word)); err == nil && info.Mode().IsRegular() && !f.leftOut(f.source(word), filepath.Clean(word)) {
			missing = append(missing, word)
		}
	}
	return missing
}

// written lists the files that a program has added to dir.
func (f *folder) written(dir string) (names []string) {
	ours := map[string]bool{stdoutLog: true, stderrLog: true, f.protocol.InputFile: true, f.protocol.Helper: true}
	for _, c := range f.copies {
		ours[filepath.ToSlash(c.name)] = true
	}
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !ours[name] && !f.decks.has(filepath.FromSlash(name)) {
			names = append(names, name)
		}
		return nil
	})
	return names
}

func (f *folder) isOriginal(path string) bool {
	target, err := os.Stat(path)
	return err == nil && (slices.ContainsFunc(f.decks, func(d deck) bool { return os.SameFile(d.info, target) }) ||
		slices.ContainsFunc(f.copies, func(c copied) bool { return os.SameFile(c.info, target) }))
}

// noteUnfilled finds the files in which a variable's name would reach the program in place of its value.
func (f *folder) noteUnfilled(variables []*variable.Variable, n *notebook) {
	const largestDeck = 1 << 20 // bytes of a file that is searched for placeholders
	for _, d := range f.decks {
		for _, braces := range d.Unfilled() {
			n.note("%s:%d: %s", d.name, braces.Line, braces.Message)
		}
	}
	for _, c := range f.copies {
		if f.protocol.LongLived || f.project.given() || c.hash == nil || c.hash.Binary || c.info.Size() > largestDeck {
			continue
		}
		data, _ := os.ReadFile(c.source)
		if t, err := template.Parse(data, variables, f.jobDir, 0); err == nil && len(t.Uses()) > 0 {
			use := t.Uses()[0]
			n.note("%s:%d: {{%s}} is not filled in, because the file is in files and not in templates", c.name, use.Line, variables[use.Index].Name())
		}
	}
}
