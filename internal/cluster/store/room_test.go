package store

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAStoreThatWasNeverMadeIsNotTakenForALostOne(t *testing.T) {
	dir := t.TempDir()
	for _, left := range []string{flockName, fileName + draftSuffix} { // by a first start on a full disk
		check(t, os.WriteFile(filepath.Join(dir, left), nil, ownerOnly))
	}
	for _, lost := range []bool{false, true} {
		s, err := Open(dir)
		check(t, err)
		if s.Recreated != lost {
			t.Errorf("got %v, want %v", s.Recreated, lost)
		}
		check(t, s.Close())
		check(t, os.Remove(filepath.Join(dir, fileName)))
	}
}
