package process

import (
	"bufio"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
)

func TestLogsFollowsPipesToTee(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	dir := t.TempDir()
	check(os.WriteFile(filepath.Join(dir, "read"), nil, 0o600))
	r, w, err := os.Pipe()
	check(err)
	pipeline := exec.Command("sh", "-c", "exec 3< read; cat | tee log")
	pipeline.Dir, pipeline.Stdin = dir, r
	echoed, err := pipeline.StdoutPipe()
	check(err)
	check(pipeline.Start())
	check(r.Close())
	_, err = w.WriteString("tee has its file open once it passes this on\n")
	check(err)
	_, err = bufio.NewReader(echoed).ReadString('\n')
	check(err)

	logs := Logs(w)
	for name, want := range map[string]bool{"log": true, "read": false} {
		info, err := os.Stat(filepath.Join(dir, name))
		check(err)
		if got := slices.ContainsFunc(logs, func(log fs.FileInfo) bool { return os.SameFile(log, info) }); got != want {
			t.Errorf("%s is among the logs: %v", name, got)
		}
	}
	check(w.Close())
	check(pipeline.Wait())
}
