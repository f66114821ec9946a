package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func TestReportLaysJobsOverEachOther(t *testing.T) {
	dir, first := runDeck(t)
	second := atolltest.Parse(t, atolltest.Run(t, dir, "run", "deck.yaml", "--json"))
	atolltest.Run(t, dir, "report", first.Job, second.Job, "deck", "-o", "both.html")
	atolltest.Start(t, dir, "report", first.Job, "unknown", "-o", "both.html").Expect(2)

	page, err := os.ReadFile(filepath.Join(dir, "both.html"))
	for _, want := range []string{"2 jobs compared", first.Job, second.Job, "Value against gain"} {
		if !strings.Contains(string(page), want) {
			t.Errorf("the report lacks %q (%v)", want, err)
		}
	}
}
