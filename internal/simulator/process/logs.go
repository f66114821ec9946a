package process

import (
	"io/fs"
	"os"
	"slices"
)

// Logs returns the files and pipes that what is written to outputs ends up in. Only Linux tells where a pipe leads.
func Logs(outputs ...*os.File) (logs []fs.FileInfo) {
	add := func(info fs.FileInfo) {
		if !slices.ContainsFunc(logs, func(known fs.FileInfo) bool { return os.SameFile(known, info) }) {
			logs = append(logs, info)
		}
	}
	for _, output := range outputs {
		if info, err := output.Stat(); err == nil {
			add(info)
		}
	}
	for i := 0; i < len(logs); i++ {
		if logs[i].Mode()&fs.ModeNamedPipe != 0 {
			for _, info := range teed(logs[i]) {
				add(info)
			}
		}
	}
	return logs
}
