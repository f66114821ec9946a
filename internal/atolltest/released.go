package atolltest

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

var buildReleased = sync.OnceValues(func() (string, error) {
	commit, err := os.ReadFile(filepath.Join(Root(), ".ci", "released"))
	if err != nil {
		return "", err
	}
	source, err := os.MkdirTemp("", "atoll-released")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(source)
	archive := filepath.Join(source, "source.tar")
	if err := execute(Root(), "git", "archive", "--output", archive, strings.TrimSpace(string(commit))); err != nil {
		return "", err
	}
	if err := execute(source, "tar", "-x", "-f", archive); err != nil {
		return "", err
	}
	return build(source, "atoll-released")
})

// Released returns the path of atoll, built from the commit that .ci/released names.
// It needs git, tar and a clone that holds that commit.
func Released(t testing.TB) string {
	t.Helper()
	path, err := buildReleased()
	if err != nil {
		t.Fatalf("building the released atoll: %v", err)
	}
	return path
}
