package process

import (
	"io/fs"
	"os"
	"slices"
)

// Logs returns the files and pipes that what is written to outputs ends up in. Only Linux tells where a pipe leads.
func Logs(outputs ...*os.File) (logs []fs.FileInfo) {
	var pending []fs.FileInfo
	for _, output := range outputs {
		if info, err := output.Stat(); err == nil {
			pending = append(pending, info)
		}
	}
	for ; len(pending) > 0; pending = pending[1:] {
		next := pending[0]
		if slices.ContainsFunc(logs, func(known fs.FileInfo) bool { return os.SameFile(known, next) }) {
			continue
		}
		logs = append(logs, next)
		if next.Mode()&fs.ModeNamedPipe != 0 {
			pending = append(pending, teed(next)...)
		}
	}
	return logs
}
