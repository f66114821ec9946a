package atolltest

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// Releases returns the commits that .ci/released lists, oldest first.
func Releases(t testing.TB) []string {
	t.Helper()
	list, err := os.ReadFile(filepath.Join(Root(), ".ci", "released"))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Fields(string(list))
}

// releaseBuilds holds a function for each commit, which builds it once.
var releaseBuilds sync.Map

// Released returns the path of atoll, built from one of [Releases].
// It needs git, tar and a clone that holds that commit.
func Released(t testing.TB, commit string) string {
	t.Helper()
	once, _ := releaseBuilds.LoadOrStore(commit, sync.OnceValues(func() (string, error) { return buildRelease(commit) }))
	path, err := once.(func() (string, error))()
	if err != nil {
		t.Fatalf("building the atoll of %s: %v", commit, err)
	}
	return path
}

func buildRelease(commit string) (string, error) {
	name := "atoll-" + commit
	kept := filepath.Join(Root(), "bin", "test", name)
	if execute(Root(), kept, "--help") == nil { // a commit never changes
		return kept, nil
	}
	source, err := os.MkdirTemp("", name)
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(source)
	archive := filepath.Join(source, "source.tar")
	if err := execute(Root(), "git", "archive", "--output", archive, commit); err != nil {
		return "", err
	}
	if err := execute(source, "tar", "-x", "-f", archive); err != nil {
		return "", err
	}
	return build(source, name)
}
