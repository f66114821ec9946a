package process

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// teed returns what the programs that read a pipe have open for writing, such as the file of tee, or a further pipe.
func teed(pipe fs.FileInfo) (outputs []fs.FileInfo) {
	inputs, _ := filepath.Glob("/proc/[0-9]*/fd/0")
	inputs = slices.DeleteFunc(inputs, func(input string) bool {
		info, err := os.Stat(input)
		return err != nil || !os.SameFile(info, pipe)
	})
	for _, input := range inputs {
		descriptors, _ := filepath.Glob(filepath.Join(filepath.Dir(input), "*"))
		for _, descriptor := range descriptors {
			link, closed := os.Lstat(descriptor) // whose mode tells how it was opened
			if info, err := os.Stat(descriptor); closed == nil && err == nil && link.Mode()&0o200 != 0 {
				outputs = append(outputs, info)
			}
		}
	}
	return outputs
}
