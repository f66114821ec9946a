// Package realpath reads .. in a path as the system does. Package filepath drops it with the
// element before it, which names another file if that element is a symbolic link.
package realpath

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// Dir returns the full path, without links, of the folder that holds a file. The file itself may be a link.
func Dir(path string) (string, error) {
	dir, _ := filepath.Split(path)
	if runtime.GOOS == "windows" { // which itself drops the element
		return filepath.Abs(dir)
	}
	if !filepath.IsAbs(dir) {
		working, err := os.Getwd()
		if err != nil {
			return "", err
		}
		dir = working + "/" + dir
	}
	return filepath.EvalSymlinks(dir)
}

// Follow returns a path that leads where path does from the folder dir, even after filepath.Clean.
// That is path itself, unless a .. in it comes after a link in it.
func Follow(dir, path string) string {
	elements := strings.Split(path, "/")
	end := len(elements)
	for end > 0 && elements[end-1] != ".." {
		end--
	}
	if end == 0 || runtime.GOOS == "windows" {
		return path
	}
	from, err := Dir(dir + "/")
	if filepath.IsAbs(path) {
		from = "/"
	}
	if err != nil {
		return path
	}
	up := strings.Join(elements[:end], "/")
	meant, err := filepath.EvalSymlinks(from + "/" + up)
	if cleaned, _ := filepath.EvalSymlinks(filepath.Join(from, up)); err != nil || cleaned == meant {
		return path
	}
	if !filepath.IsAbs(path) {
		meant, _ = filepath.Rel(from, meant) // both are full paths
	}
	return filepath.Join(slices.Concat([]string{meant}, elements[end:])...)
}
