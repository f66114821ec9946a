package store

import (
	"bytes"
	"database/sql"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/journal"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error that mentions %q", err, text)
	}
}

// openWithJob returns a store with one job, "a-1", in a folder whose name would upset a URL.
func openWithJob(t *testing.T) (*Store, string) {
	dir := filepath.Join(t.TempDir(), "état 100%?#")
	s, err := Open(dir)
	check(t, err)
	t.Cleanup(func() { _ = s.Close() })
	check(t, s.PutJob(t.Context(), &atollv1.Job{Id: "a-1", Name: "a"}, &atollv1.JobSpec{Name: "a"}))
	return s, dir
}

func told(first int64, count, dimension int) journal.Entry {
	return journal.Entry{Told: &atollv1.Evaluations{
		First: first, Islands: make([]int32, count), X: make([]float64, count*dimension), Values: make([]float64, count),
	}}
}

func commit(t *testing.T, s *Store, lastCounted int64, entries ...journal.Entry) error {
	status := &atollv1.Job{Id: "a-1", LastCounted: lastCounted}
	return s.Commit(t.Context(), Changes{Jobs: []Update{{Status: status, Entries: entries}}})
}

func ids(t *testing.T, r *Reader) (all []int64, err error) {
	err = r.Evaluations(t.Context(), "a-1", func(e *atollv1.Evaluations) error {
		for i := range e.GetIslands() {
			all = append(all, e.GetFirst()+int64(i))
		}
		return nil
	})
	return all, err
}

func TestEvaluationsComeInIDOrderHoweverTheyArrived(t *testing.T) {
	s, dir := openWithJob(t)
	reader, err := OpenReader(dir)
	check(t, err)
	defer reader.Close()
	random := rand.New(rand.NewPCG(1, 2))
	var entries []journal.Entry
	for first := int64(1); first < 600; first += 3 {
		entries = append(entries, journal.Entry{Asked: 3}, told(first, 3, 2000))
	}
	random.Shuffle(len(entries), func(i, j int) { entries[i], entries[j] = entries[j], entries[i] })
	var cursor, arrived int64
	for chunk := range slices.Chunk(entries, 70) {
		check(t, commit(t, s, 590, chunk...))
		cursor, err = reader.Arrivals(t.Context(), "a-1", cursor, func(*atollv1.Evaluations) error { arrived += 3; return nil })
		check(t, err)
	}
	got, err := ids(t, reader)
	check(t, err)
	if arrived != 600 || len(got) != 590 || got[589] != 590 || !slices.IsSorted(got) {
		t.Errorf("%d arrived; in order: %v", arrived, got)
	}
}

func TestANameMeansTheLatestJobAndAnIDWinsOverIt(t *testing.T) {
	s, _ := openWithJob(t)
	for _, job := range []*atollv1.Job{{Id: "a-2", Name: "a"}, {Id: "a-1-3", Name: "a-1"}} {
		check(t, s.PutJob(t.Context(), job, &atollv1.JobSpec{Name: job.GetName()}))
	}
	for asked, want := range map[string]string{"a": "a-2", "a-1": "a-1"} {
		if got, _, err := s.Job(t.Context(), asked); err != nil || got.GetId() != want {
			t.Errorf("%q gave %v, %v", asked, got, err)
		}
	}
	if _, _, err := s.Job(t.Context(), "%"); !errors.Is(err, ErrNoJob) {
		t.Errorf("got %v", err)
	}
}

func TestOneProcessHoldsAFolderAtATime(t *testing.T) {
	s, dir := openWithJob(t)
	_, err := Open(dir)
	wantError(t, err, "in use by another")
	check(t, s.Close())
	again, err := Open(dir)
	check(t, err)
	check(t, again.Close())
}

func TestAFileThatCannotBeUsedIsRefusedAndLeftAlone(t *testing.T) {
	execute := func(statement string) func(string) error {
		return func(path string) error {
			db, err := connect(path, map[string][]string{})
			check(t, err)
			_, err = db.Exec(statement)
			return errors.Join(err, db.Close())
		}
	}
	overwrite := func(offset int64) func(string) error {
		return func(path string) error {
			f, err := os.OpenFile(path, os.O_WRONLY, 0)
			check(t, err)
			_, err = f.WriteAt(bytes.Repeat([]byte{0xee}, 20_000), offset)
			return errors.Join(err, f.Close())
		}
	}
	for name, c := range map[string]struct {
		spoil func(path string) error
		want  string
	}{
		"newer":     {execute("PRAGMA user_version = 99"), "upgrade atoll"},
		"foreign":   {execute("PRAGMA application_id = 7"), "another program"},
		"header":    {overwrite(0), "damaged"},
		"page":      {overwrite(3 << 14), "damaged"},
		"truncated": {func(path string) error { return os.Truncate(path, 40_000) }, "damaged"},
	} {
		t.Run(name, func(t *testing.T) {
			s, dir := openWithJob(t)
			check(t, s.Close())
			path := filepath.Join(dir, fileName)
			check(t, c.spoil(path))
			before, _ := os.ReadFile(path)
			_, err := Open(dir)
			wantError(t, err, c.want)
			if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
				t.Error("the file was changed")
			}
		})
	}
}

func TestAChangedByteInTheJournalIsFound(t *testing.T) {
	s, _ := openWithJob(t)
	check(t, commit(t, s, 0, told(1, 3, 2)))
	var entries []byte
	check(t, s.writer.QueryRow("SELECT entries FROM journal").Scan(&entries))
	entries[len(entries)-1]++
	_, err := s.writer.Exec("UPDATE journal SET entries = ?", entries)
	check(t, err)
	_, err = ids(t, s.Reader)
	wantError(t, err, "damaged: job a-1, journal row 1: its checksum")
}

func TestAFullDiskLosesNothingStored(t *testing.T) {
	s, _ := openWithJob(t)
	check(t, commit(t, s, 0, told(1, 3, 2)))
	check(t, s.writer.QueryRow("PRAGMA max_page_count = 20").Scan(new(sql.NullInt64)))
	wantError(t, commit(t, s, 0, told(4, 1, 2), told(5, 1000, 1000)), "the disk is full")
	if got, err := ids(t, s.Reader); err != nil || len(got) != 3 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestReadingAFolderWithoutAStoreCreatesNothing(t *testing.T) {
	dir := t.TempDir()
	_, err := OpenReader(dir)
	wantError(t, err, "holds no jobs")
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("it made %v", left)
	}
}
