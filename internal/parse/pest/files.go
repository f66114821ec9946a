package pest

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/text"
)

func (r *reader) readFiles() {
	const joint = "model input/output"
	both, templates := r.pairs(joint), r.count("ntplfle")
	if len(both) > 0 && templates < 0 {
		r.fail(r.section(joint).place, "without NTPLFLE, split this section into \"* model input\" and \"* model output\"")
	}
	templates = min(max(templates, 0), len(both))
	r.Templates, r.Instructions = slices.Concat(both[:templates], r.pairs("model input")), slices.Concat(both[templates:], r.pairs("model output"))
	r.checkCount("ntplfle", len(r.Templates), "templates")
	r.checkCount("ninsfle", len(r.Instructions), "instruction files")
	for _, w := range r.section("model command line").rows {
		r.Commands = append(r.Commands, w.text)
	}
	switch {
	case len(r.Templates) == 0:
		r.missing("model input")
	case len(r.Instructions) == 0:
		r.missing("model output")
	case len(r.Commands) == 0:
		r.missing("model command line")
	case len(r.Commands) > 1:
		r.note("DERCOM has no effect here: as in PEST++, each evaluation runs all %d commands, in order", len(r.Commands))
	}
}

func (r *reader) pairs(section string) (pairs []Pair) {
	for _, w := range r.rows(section, "pest_file", "model_file") {
		pair := Pair{Own: slashed(w.cell(0)), Model: slashed(w.cell(1)), Line: w.origin}
		switch {
		case len(w.cells) != 2 || slices.Contains(w.cells, ""):
			r.fail(w.place, "a row here is two files, with quotes around a name that has spaces, got %s", text.List(w.cells))
		case path.IsAbs(pair.Model) || strings.Contains(pair.Model, ":"):
			r.fail(w.place, "%s lies outside the copy of the project that each evaluation gets: write it relative to the control file", w.cell(1))
		}
		pairs = append(pairs, pair)
	}
	return pairs
}

func slashed(name string) string { return path.Clean(strings.ReplaceAll(name, `\`, "/")) }

// Find returns a path, which may have either kind of slash, as the files below dir spell it: a
// project from Windows need not have their letter case. What does not exist keeps its spelling.
func Find(dir, name string) (found string) {
	if name = filepath.FromSlash(slashed(name)); filepath.IsAbs(name) {
		return name
	}
	for element := range strings.SplitSeq(name, string(filepath.Separator)) {
		if _, err := os.Lstat(filepath.Join(dir, found, element)); err != nil {
			entries, _ := os.ReadDir(filepath.Join(dir, found))
			if i := slices.IndexFunc(entries, func(e os.DirEntry) bool { return strings.EqualFold(e.Name(), element) }); i >= 0 {
				element = entries[i].Name()
			}
		}
		found = filepath.Join(found, element)
	}
	return found
}

// Locate is [Find], joined to dir.
func Locate(dir, name string) string {
	if name = Find(dir, name); filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, name)
}
