package jobfile

import (
	"path/filepath"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/realpath"
)

// locate returns a path of the job file whose folder is reached through no link, so that a .. from there
// means what it does to the shell. A job that spells its folder in full keeps that spelling if it can,
// since the places of its files in an evaluation's folder follow from it.
func locate(path, source string) (string, error) {
	spelled, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return "", err
	}
	actual, err := realpath.Dir(path)
	if err != nil {
		return "", withoutPath(err)
	}
	if actual == spelled || strings.Contains(source, spelled+string(filepath.Separator)) && !strings.Contains(path+source, "..") {
		return path, nil
	}
	return filepath.Join(actual, filepath.Base(path)), nil
}

// follow respells each path in which a .. comes after a link.
func (f *File) follow(dir string, paths ...*string) {
	for _, path := range paths {
		below := strings.TrimPrefix(*path, "{{job_dir}}/")
		if followed := realpath.Follow(dir, below); followed != below {
			f.Detours, *path = append(f.Detours, *path), followed
		}
	}
}

// followAll applies follow to what the simulator is given, and to the tables, which it also lists.
func (f *File) followAll(dir string, warmStart *string) {
	if c := f.Simulator; c != nil {
		for _, list := range [][]string{c.Templates, c.Files} {
			for i := range list {
				f.follow(dir, &list[i])
			}
		}
	}
	var tables []*string
	for _, stage := range f.Spec.Study {
		if rows := stage.GetPoints(); rows != nil {
			tables = append(tables, &rows.Source)
		}
	}
	if *warmStart != "" {
		tables = append(tables, warmStart)
	}
	f.follow(dir, tables...)
	for _, table := range tables {
		f.Tables = append(f.Tables, *table)
	}
}
