package simulator

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/pest"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	"github.com/atoll-opt/atoll/internal/simulator/protocol"
	"github.com/atoll-opt/atoll/internal/simulator/template"
	"github.com/atoll-opt/atoll/worker"
)

// deck is a template and its place in the evaluation's folder.
type deck struct {
	*template.Template
	name string
	// twin is written too: it is name in the letter case of an old input, which a model from Windows may open.
	twin string
	// original, if set, gets the template as it stands, for a command that fills it in by itself.
	original string
	data     []byte
	info     os.FileInfo
}

func (f *folder) readTemplates(paths []string, targets map[int]string, p *placeholders) error {
	for i, path := range paths {
		if err := f.readTemplate(path, targets[i], f.project.hasTemplate(i), p); err != nil {
			return templateFault(i, path, err)
		}
	}
	narrowest := p.narrowest()
	for i, d := range f.decks {
		if err := d.Narrow(narrowest); err != nil {
			return templateFault(i, paths[i], err)
		}
	}
	return nil
}

func templateFault(i int, path string, err error) error {
	field := fmt.Sprintf("objective.templates[%d]", i)
	if fault, ok := errors.AsType[*template.Error](err); ok {
		return protocol.Invalid(field, "%s:%d: %s", path, fault.Line, fault.Message)
	}
	return protocol.Invalid(field, "%w", err)
}

func (f *folder) readTemplate(path, target string, ofProject bool, p *placeholders) (err error) {
	d := deck{name: f.place(path)}
	if d.info, err = os.Stat(f.source(path)); err != nil || !d.info.Mode().IsRegular() {
		return fmt.Errorf("template %q: %s", path, protocol.NotAFile(f.source(path), err))
	}
	if d.data, err = os.ReadFile(f.source(path)); err != nil {
		return fmt.Errorf("template %q: %w", path, err)
	}
	// With placeholders, a PEST template is one that the program itself is to fill in.
	if ofProject || template.IsPEST(d.data) && (target != "" || !bytes.Contains(d.data, []byte("{{"))) {
		d.Template, err = template.ParsePEST(d.data, p.variables, f.project.Project)
		if extension := filepath.Ext(d.name); strings.EqualFold(extension, ".tpl") {
			if target == "" {
				d.original = d.name
			}
			d.name = strings.TrimSuffix(d.name, extension)
		}
	} else {
		d.Template, err = template.Parse(d.data, p.variables, f.jobDir, deckWidth)
		p.plainDeck = true
	}
	if err != nil {
		return err
	}
	if target != "" {
		d.name = filepath.Clean(target)
	}
	if ofProject {
		d.twin = pest.Find(f.root, target)
		if d.name = filepath.Join(filepath.Dir(d.twin), filepath.Base(d.name)); d.twin == d.name {
			d.twin = ""
		}
	}
	switch fault := p.add(d.Template); {
	case fault != nil:
		return fault
	case !filepath.IsLocal(d.name) || d.name == ".":
		return fmt.Errorf("template %q must be written to a file inside the evaluation's own folder, got %q", path, d.name)
	case f.decks.has(d.name):
		return fmt.Errorf("two templates would be written as %q", d.name)
	}
	f.decks = append(f.decks, d)
	return nil
}

// decks are a job's templates.
type decks []deck

// has reports whether one of them is written under a name.
func (all decks) has(name string) bool {
	return slices.ContainsFunc(all, func(d deck) bool { return d.name == name || d.twin == name || d.original == name })
}

func (all decks) write(dir string, point worker.Point) error {
	for _, d := range all {
		filled, err := d.Fill(point.X, point.Slot)
		for _, name := range []string{d.name, d.twin} {
			if err == nil && name != "" {
				err = writeFile(context.Background(), filepath.Join(dir, name), d.info.Mode().Perm()|0o600, bytes.NewReader(filled))
			}
		}
		if err == nil && d.original != "" {
			err = writeFile(context.Background(), filepath.Join(dir, d.original), d.info.Mode().Perm()|0o600, bytes.NewReader(d.data))
		}
		if err != nil {
			return fmt.Errorf("%s: %w", d.name, process.WithoutPath(err))
		}
	}
	return nil
}
