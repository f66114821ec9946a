//go:build unix

package store

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/gofrs/flock"
)

func TestEitherLockAloneHoldsTheFolder(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has the second lock")
	}
	t.Parallel()
	s, dir := openWithJob(t)
	released := flock.New(filepath.Join(dir, flockName))
	if free, _ := released.TryLock(); free {
		t.Fatal("a released coordinator could start")
	}
	wantHeld := func() {
		t.Helper()
		if !s.InUse() { // first, as a look must not drop the lock
			t.Error("the folder seems free")
		}
		_, err := Open(dir)
		wantError(t, err, "in use by another")
	}
	check(t, s.lock.flock.Unlock()) // as another node sees it
	wantHeld()
	check(t, s.Close())
	check(t, released.Lock())
	wantHeld()
	check(t, released.Unlock())
}

func TestWithoutLocksOnlyTheLaterOwnerWrites(t *testing.T) {
	first, dir := openWithJob(t)
	check(t, commit(t, first, 0, told(1, 3, 2)))
	check(t, first.lock.release())
	second, err := Open(dir)
	check(t, err)
	defer second.Close()
	wantError(t, commit(t, first, 0, told(4, 9, 2)), "taken it over")
	check(t, commit(t, second, 0, told(4, 1, 2)))
	if got, err := ids(t, second.Reader); err != nil || len(got) != 4 {
		t.Errorf("got %v, %v", got, err)
	}
	// A released coordinator writes rows, but no token.
	_, err = first.writer.Exec("INSERT INTO journal (job, checksum, entries) VALUES ('a-1', 0, '')")
	check(t, err)
	wantError(t, commit(t, second, 0), "taken it over")
}

func TestTheNextCommitNoticesALostStore(t *testing.T) {
	other, otherDir := openWithJob(t)
	check(t, other.Close())
	otherPath := filepath.Join(otherDir, fileName)
	for want, lose := range map[string]func(path string) error{
		"db: it was deleted":  func(path string) error { return os.RemoveAll(filepath.Dir(path)) },
		"wal: it was deleted": func(path string) error { return os.Remove(path + logSuffix) },
		"emptied":             func(path string) error { return os.Truncate(path, 0) },
		"overwritten":         func(path string) error { return copyFile(path, otherPath) },
		"replaced":            func(path string) error { return errors.Join(os.Remove(path), copyFile(path, otherPath)) },
	} {
		s, _ := openWithJob(t)
		check(t, commit(t, s, 0, told(1, 3, 2)))
		check(t, lose(s.path))
		wantError(t, s.Commit(t.Context(), Changes{}), want)
	}
}

func TestALostStoreIsNotQuietlyMadeAnew(t *testing.T) {
	s, dir := openWithJob(t)
	check(t, s.Close())
	check(t, errors.Join(os.Truncate(s.path, 0), os.WriteFile(s.path+logSuffix, []byte("results"), ownerOnly)))
	_, err := Open(dir)
	wantError(t, err, "it is empty")
	check(t, os.Remove(s.path))
	_, err = Open(dir)
	wantError(t, err, "is still there")
	check(t, os.Remove(s.path+logSuffix))
	again, err := Open(dir)
	check(t, err)
	defer again.Close()
	if s.Recreated || !again.Recreated {
		t.Errorf("recreated: %v at first, then %v", s.Recreated, again.Recreated)
	}
}

func TestOnlyItsOwnerCanReadAStore(t *testing.T) {
	s, dir := openWithJob(t)
	files, err := filepath.Glob(filepath.Join(filepath.Dir(dir), "*", fileName+"*"))
	if err != nil || len(files) != 3 {
		t.Fatal(files, err)
	}
	for range 2 { // as made, and as the first release left it
		for _, file := range files {
			if info, err := os.Stat(file); err != nil || info.Mode() != ownerOnly {
				t.Errorf("%s: %v, %v", file, info, err)
			}
			check(t, os.Chmod(file, 0o644))
		}
		check(t, s.lock.release())
		next, err := Open(dir)
		check(t, err)
		t.Cleanup(func() { _ = next.Close() })
		s = next
	}
}

func TestAReaderSeesPastAHotRollbackJournalAndLeavesIt(t *testing.T) {
	s, _ := openWithJob(t)
	check(t, commit(t, s, 0, told(1, 3, 2)))
	check(t, s.Reader.Close())
	// So small a cache spills the unfinished commit into the file.
	_, err := s.writer.Exec(`PRAGMA journal_mode = TRUNCATE; PRAGMA cache_size = 1; BEGIN;
		UPDATE journal SET entries = zeroblob(1000000)`)
	check(t, err)
	killed := filepath.Join(t.TempDir(), fileName)
	check(t, errors.Join(copyFile(killed, s.path), copyFile(killed+rollbackSuffix, s.path+rollbackSuffix)))

	reader, err := OpenReader(filepath.Dir(killed))
	check(t, err)
	if got, err := ids(t, reader); err != nil || len(got) != 3 {
		t.Errorf("got %v, %v", got, err)
	}
	check(t, reader.Close())
	if reader.copyDir == "" || !missing(reader.copyDir) || !hasContent(killed+rollbackSuffix) {
		t.Errorf("the copy %q must have come and gone, and the journal must stay", reader.copyDir)
	}
}
