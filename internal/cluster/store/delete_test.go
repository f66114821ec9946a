package store

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/journal"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestADeletedJobGivesBackItsSpaceButNotItsID(t *testing.T) {
	released, err := os.ReadFile(filepath.Join("..", "..", "e2e", "testdata", "v1", fileName))
	check(t, err)
	for name, content := range map[string][]byte{"a new store": nil, "the first release's": released} {
		t.Run(name, func(t *testing.T) {
			ctx, dir := t.Context(), t.TempDir()
			if content != nil {
				check(t, os.WriteFile(filepath.Join(dir, fileName), content, ownerOnly))
			}
			s, err := Open(dir)
			check(t, err)
			defer s.Close()
			check(t, s.PutJob(ctx, &atollv1.Job{Id: "a-1"}, &atollv1.JobSpec{}))
			check(t, commit(t, s, 0, told(1, 3, 2)))
			others, err := s.Jobs(ctx)
			check(t, err)
			large := Update{Status: &atollv1.Job{Id: "b-1"}, Spec: &atollv1.JobSpec{}, Entries: []journal.Entry{told(1, 100, 2500)}}
			check(t, s.Commit(ctx, Changes{Jobs: []Update{large}}))
			check(t, commit(t, s, 0, told(4, 3, 2)))

			check(t, s.Delete(ctx, []string{"b-1"}))
			freed, err := s.Shrink(ctx)
			if check(t, err); freed < 2e6 || s.diskBytes() > 5e5 {
				t.Errorf("%d bytes were freed, and %d are left", freed, s.diskBytes())
			}
			check(t, commit(t, s, 0, told(7, 3, 2))) // the smaller file is still its owner's
			if got, err := ids(t, s.Reader); err != nil || len(got) != 9 {
				t.Errorf("the other job has evaluations %v: %v", got, err)
			}
			left, err := s.Jobs(ctx)
			check(t, err)
			taken, err := s.IDTaken(ctx, "b-1")
			check(t, err)
			if _, _, err := s.Job(ctx, "b-1"); !errors.Is(err, ErrNoJob) || !taken || len(left) != len(others) {
				t.Errorf("got %v, with the id taken: %v, and %d of %d other jobs", err, taken, len(left), len(others))
			}
		})
	}
}

func TestAJobDeletedWhileItIsReadIsNotTakenForAShortOne(t *testing.T) {
	s, _ := openWithJob(t)
	for i := range int64(20) {
		check(t, commit(t, s, 0, told(1+i, 1, 2)))
	}
	err := s.Evaluations(t.Context(), "a-1", func(*atollv1.Evaluations) error { return s.Delete(t.Context(), []string{"a-1"}) })
	wantError(t, err, "no job")
}
