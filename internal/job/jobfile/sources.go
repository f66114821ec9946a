package jobfile

import (
	"path/filepath"
	"slices"
)

// Sources lists every file and folder that the job depends on, by its full path, sorted: the job
// file, the simulator's files, and the warm start if that was loaded. What a folder holds is listed
// too. Links are followed but not resolved, so a path may be, or lead, outside the job's folder.
func (f *File) Sources() ([]string, error) {
	own, err := filepath.Abs(f.Path)
	paths := append([]string{own}, f.others...)
	if err == nil && f.Simulator != nil {
		var more []string
		more, err = f.Simulator.Sources()
		paths = append(paths, more...)
	}
	slices.Sort(paths)
	return slices.Compact(paths), err
}
