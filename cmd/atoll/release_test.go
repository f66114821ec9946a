package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func TestTheChangelogBeginsWithTheNextRelease(t *testing.T) {
	changes, err := os.ReadFile(filepath.Join(atolltest.Root(), "CHANGELOG.md"))
	if first := regexp.MustCompile(`(?m)^## .*`).Find(changes); string(first) != "## "+nextRelease {
		t.Errorf("want %s first, got %q, %v", nextRelease, first, err)
	}
}

func TestManPagesKeepEveryWordOfTheHelp(t *testing.T) {
	dir, root := t.TempDir(), rootCommand()
	root.SetArgs([]string{"man-pages", dir})
	if err := root.Execute(); err != nil {
		t.Fatal(err)
	}
	markup := regexp.MustCompile("\\\\f[BIRP]|\\\\&|\\\\|`")
	for _, cmd := range commands() {
		page, err := os.ReadFile(filepath.Join(dir, "atoll-"+cmd.Name()+".1"))
		if err != nil {
			t.Fatal(err)
		}
		text := markup.ReplaceAllString(string(page), "")
		for _, word := range strings.Fields(markup.ReplaceAllString(cmd.Long+" "+cmd.Example, "")) {
			if !strings.Contains(text, word) {
				t.Errorf("the page of %s lacks %q", cmd.Name(), word)
			}
		}
	}
}
