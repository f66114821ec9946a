package pest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Root returns the nearest folder that holds both the control file and all of the model's files.
func (p *Project) Root() string {
	root := p.Dir()
	for _, pair := range slices.Concat(p.Templates, p.Instructions) {
		for !holds(root, filepath.Join(p.Dir(), pair.Model)) && root != filepath.Dir(root) {
			root = filepath.Dir(root)
		}
	}
	return root
}

func holds(dir, path string) bool {
	below, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(below)
}

// Placer returns a function that gives the path below Root of one that is relative to the control file's folder.
func (p *Project) Placer() func(name string) string {
	root := p.Root()
	return func(name string) string {
		below, _ := filepath.Rel(root, filepath.Join(p.Dir(), name)) // Both paths are in full.
		return below
	}
}

// Folders returns those that an evaluation needs, relative to the control file's: that itself, and
// for each file of the model that lies elsewhere, the outermost folder below Root that holds it.
func (p *Project) Folders() []string {
	root, folders := p.Root(), []string{"."}
	for _, pair := range slices.Concat(p.Templates, p.Instructions) {
		if filepath.IsLocal(pair.Model) {
			continue
		}
		below, _ := filepath.Rel(root, Locate(p.Dir(), pair.Model))
		outermost, _, _ := strings.Cut(filepath.Dir(below), string(filepath.Separator))
		if folder, _ := filepath.Rel(p.Dir(), filepath.Join(root, outermost)); !slices.Contains(folders, folder) {
			folders = append(folders, folder)
		}
	}
	return folders
}

// checkFolders refuses a project for which each evaluation would get a copy of far more than a model.
func (p *Project) checkFolders() error {
	home, _ := os.UserHomeDir()
	root := p.Root()
	for _, folder := range p.Folders()[1:] {
		if path := filepath.Join(p.Dir(), folder); root == filepath.Dir(root) || holds(path, home) {
			return fmt.Errorf("the model's files lie in %s, of which each evaluation would get a copy: move them and the control file's folder into a folder of their own", path)
		}
	}
	return nil
}
