package simulator

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/atoll-opt/atoll/internal/simulator/template"
)

// Sources lists the files and folders that an evaluation needs, by their full paths, perhaps with
// repeats. What a folder holds is listed too.
func (c *Config) Sources() ([]string, error) {
	p, err := c.compile()
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, path := range p.Templates {
		paths = append(paths, p.source(path))
	}
	for _, c := range p.copies {
		paths = append(paths, c.source)
	}
	for _, o := range p.parts {
		if o.Observations != "" {
			paths = append(paths, o.ObservationsPath(p.JobDir))
		}
	}
	for _, path := range p.usedInPlace() {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			paths = append(paths, path)
		}
	}
	return paths, nil
}

// usedInPlace returns what the program may use where it lies: itself, an argument below
// {{job_dir}}, and the modules beside a function's.
func (p *plan) usedInPlace() (paths []string) {
	for i, word := range p.Command {
		if i == 0 && !filepath.IsAbs(word) || strings.HasPrefix(word, "{{"+template.JobDir+"}}") {
			paths = append(paths, p.source(word))
		}
	}
	if p.Protocol == function {
		paths = append(paths, p.expand(filepath.Join(filepath.Dir(p.callerArguments[1]), "*.py"))...)
	}
	return paths
}
