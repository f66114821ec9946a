package simulator

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/pest"
	"github.com/atoll-opt/atoll/internal/simulator/template"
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

func (p *plan) readTemplates() error {
	for i, path := range p.Templates {
		if err := p.readTemplate(i, path); err != nil {
			return templateFault(i, path, err)
		}
	}
	narrowest := p.narrowest()
	for i, d := range p.decks {
		if err := d.Narrow(narrowest); err != nil {
			return templateFault(i, p.Templates[i], err)
		}
	}
	return nil
}

func templateFault(i int, path string, err error) error {
	field := fmt.Sprintf("objective.templates[%d]", i)
	if fault, ok := errors.AsType[*template.Error](err); ok {
		return invalid(field, "%s:%d: %s", path, fault.Line, fault.Message)
	}
	return invalid(field, "%w", err)
}

func (p *plan) readTemplate(i int, path string) (err error) {
	d := deck{name: p.place(path)}
	if d.info, err = os.Stat(p.source(path)); err != nil || !d.info.Mode().IsRegular() {
		return fmt.Errorf("template %q: %s", path, notAFile(p.source(path), err))
	}
	if d.data, err = os.ReadFile(p.source(path)); err != nil {
		return fmt.Errorf("template %q: %w", path, err)
	}
	target, ofProject := p.Targets[i], p.Project != nil && i < len(p.Project.Templates)
	// With placeholders, a PEST template is one that the program itself is to fill in.
	if ofProject || template.IsPEST(d.data) && (target != "" || !bytes.Contains(d.data, []byte("{{"))) {
		d.Template, err = template.ParsePEST(d.data, p.Variables, p.Project)
		if extension := filepath.Ext(d.name); strings.EqualFold(extension, ".tpl") {
			if target == "" {
				d.original = d.name
			}
			d.name = strings.TrimSuffix(d.name, extension)
		}
	} else {
		d.Template, err = template.Parse(d.data, p.Variables, p.JobDir, deckWidth)
	}
	if err != nil {
		return err
	}
	if target != "" {
		d.name = filepath.Clean(target)
	}
	if ofProject {
		d.twin = pest.Find(p.root, target)
		if d.name = filepath.Join(filepath.Dir(d.twin), filepath.Base(d.name)); d.twin == d.name {
			d.twin = ""
		}
	}
	switch fault := p.checkUses(d.Template); {
	case fault != nil:
		return fault
	case !filepath.IsLocal(d.name) || d.name == ".":
		return fmt.Errorf("template %q must be written to a file inside the evaluation's own folder, got %q", path, d.name)
	case p.isDeck(d.name):
		return fmt.Errorf("two templates would be written as %q", d.name)
	}
	p.decks = append(p.decks, d)
	return nil
}

func (p *plan) isDeck(name string) bool {
	return slices.ContainsFunc(p.decks, func(d deck) bool { return d.name == name || d.twin == name || d.original == name })
}

// parse reads an argument or a setting.
func (p *plan) parse(data []byte) (*template.Template, *template.Error) {
	t, err := template.Parse(data, p.Variables, p.JobDir, 0)
	if fault, ok := errors.AsType[*template.Error](err); ok {
		return nil, fault
	}
	return t, p.checkUses(t)
}

func (p *plan) checkUses(t *template.Template) *template.Error {
	if !p.longLived() || len(t.Uses()) == 0 {
		return nil
	}
	use := t.Uses()[0]
	return &template.Error{Line: use.Line, Message: fmt.Sprintf(
		"{{%s}} needs protocol once: with %s, one process gets the values of many evaluations", p.Variables[use.Index].Name, p.way())}
}
