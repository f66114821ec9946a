package jobfile

import "path/filepath"

// Sources is [File.Inputs] with full paths.
func (f *File) Sources() ([]string, error) {
	paths, err := f.Inputs()
	for i := 0; i < len(paths) && err == nil; i++ {
		if !filepath.IsAbs(paths[i]) {
			paths[i], err = filepath.Abs(filepath.Join(filepath.Dir(f.Path), paths[i]))
		}
	}
	return paths, err
}
