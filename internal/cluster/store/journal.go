package store

import (
	"cmp"
	"context"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/internal/job/journal"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Journals are read a few rows a query: an open query would keep the
// write-ahead log growing for as long as a slow reader takes.
const (
	byArrival = `SELECT seq, coalesce(lowest, 0), checksum, entries FROM journal
		WHERE job = ?1 AND seq > ?3 AND seq <= ?4 ORDER BY seq LIMIT 4`
	byID = `SELECT seq, lowest, checksum, entries FROM journal INDEXED BY journal_by_id
		WHERE job = ?1 AND (lowest, seq) > (?2, ?3) AND seq <= ?4 ORDER BY lowest, seq LIMIT 4`
)

type row struct {
	seq, lowest, checksum int64
	encoded               []byte
}

// Journal yields a job's entries in the order in which they happened.
func (r *Reader) Journal(ctx context.Context, job string, yield func(journal.Entry) error) error {
	_, err := r.scan(ctx, byArrival, job, 0, func(_ row, e journal.Entry) error { return yield(e) })
	return err
}

// Arrivals yields a job's evaluations in the order in which they arrived. It
// begins after cursor, which is 0 or what an earlier call returned.
func (r *Reader) Arrivals(ctx context.Context, job string, cursor int64, yield func(*atollv1.Evaluations) error) (next int64, err error) {
	status, err := r.status(ctx, job)
	if err != nil {
		return cursor, err
	}
	if yield, err = r.withRetries(ctx, status, yield); err != nil {
		return cursor, err
	}
	return r.scan(ctx, byArrival, job, cursor, func(_ row, e journal.Entry) error {
		if e.Told == nil {
			return nil
		}
		return yield(e.Told)
	})
}

// Evaluations yields the evaluations of a job that count, in id order.
func (r *Reader) Evaluations(ctx context.Context, job string, yield func(*atollv1.Evaluations) error) error {
	status, _, err := r.Job(ctx, job)
	if err != nil {
		return err
	}
	if yield, err = r.withRetries(ctx, status, yield); err != nil {
		return err
	}
	sorter := idSorter{yield: journal.CutoffOf(status).Filter(yield)}
	_, err = r.scan(ctx, byID, status.GetId(), 0, func(at row, e journal.Entry) error {
		if e.Told == nil {
			return nil
		}
		return sorter.add(at.lowest, e.Told)
	})
	if err == nil { // a job that was deleted meanwhile must not pass for a short one
		_, _, err = r.Job(ctx, status.GetId())
	}
	if err != nil {
		return err
	}
	return sorter.release(math.MaxInt64)
}

// status spares the decoding of a spec, which may be large.
func (r *Reader) status(ctx context.Context, id string) (*atollv1.Job, error) {
	var encoded []byte
	err := r.each(ctx, "SELECT status FROM statuses WHERE job = ?", []any{id}, []any{&encoded}, func() error { return nil })
	return decodeStatus(id, "", encoded), err
}

// withRetries wraps yield, so that a failed evaluation which was run again comes once, with its latest result.
func (r *Reader) withRetries(ctx context.Context, status *atollv1.Job, yield func(*atollv1.Evaluations) error) (func(*atollv1.Evaluations) error, error) {
	retried := journal.Retried{}
	if status.GetRetried() == 0 {
		return retried.Filter(yield), nil
	}
	return retried.Filter(yield), r.Journal(ctx, status.GetId(), func(e journal.Entry) error {
		retried.Add(e)
		return nil
	})
}

// scan visits the entries stored before it began, and returns the last row's number.
func (r *Reader) scan(ctx context.Context, query, job string, after int64, visit func(row, journal.Entry) error) (int64, error) {
	var end int64
	if err := r.db.QueryRowContext(ctx, selectLastRow).Scan(&end); err != nil {
		return after, r.explain(err)
	}
	for last := (row{seq: after}); ; {
		var page []row
		var next row
		err := r.each(ctx, query, []any{job, last.lowest, last.seq, end},
			[]any{&next.seq, &next.lowest, &next.checksum, &next.encoded},
			func() error { page = append(page, next); return nil })
		if err != nil || len(page) == 0 {
			return last.seq, err
		}
		for _, at := range page {
			entries, err := at.decode()
			if err != nil {
				return last.seq, r.explain(fmt.Errorf("%w: job %s, journal row %d: %w", errDamaged, job, at.seq, err))
			}
			for _, e := range entries {
				if err := visit(at, e); err != nil {
					return last.seq, err
				}
			}
			last = at
		}
	}
}

func (r row) decode() ([]journal.Entry, error) {
	if sum := int64(crc32.Checksum(r.encoded, castagnoli)); sum != r.checksum {
		return nil, fmt.Errorf("its checksum is %08x, not %08x", sum, r.checksum)
	}
	return journal.Decode(r.encoded)
}

// idSorter orders evaluations that come in rows sorted by their lowest id. It
// holds only those that overlap a later row.
type idSorter struct {
	yield   func(*atollv1.Evaluations) error
	lowest  int64
	waiting []*atollv1.Evaluations
}

func (s *idSorter) add(lowest int64, e *atollv1.Evaluations) error {
	if lowest != s.lowest {
		s.lowest = lowest
		if err := s.release(lowest); err != nil {
			return err
		}
	}
	s.waiting = append(s.waiting, e)
	return nil
}

// release yields what begins below the id limit.
func (s *idSorter) release(limit int64) error {
	slices.SortFunc(s.waiting, func(a, b *atollv1.Evaluations) int { return cmp.Compare(a.GetFirst(), b.GetFirst()) })
	for ; len(s.waiting) > 0 && s.waiting[0].GetFirst() < limit; s.waiting = s.waiting[1:] {
		if err := s.yield(s.waiting[0]); err != nil {
			return err
		}
	}
	return nil
}
