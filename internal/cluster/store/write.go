package store

import (
	"context"
	"database/sql"
	"hash/crc32"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/job/journal"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// rowBytes is the size past which entries go to another row. It bounds a reader's memory.
const rowBytes = 1 << 20

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Update is what has happened to one job since the last commit.
type Update struct {
	Status  *atollv1.Job
	Spec    *atollv1.JobSpec // nil if unchanged
	Entries []journal.Entry
}

// Changes is all that one commit stores.
type Changes struct {
	Jobs []Update
	// Roster says of each worker instance that came or went whether it is now connected.
	Roster map[string]bool
}

// PutJob stores a new job, or the new spec and status of a known one. A nil spec stays as it is.
func (s *Store) PutJob(ctx context.Context, status *atollv1.Job, spec *atollv1.JobSpec) error {
	return s.Commit(ctx, Changes{Jobs: []Update{{Status: status, Spec: spec}}})
}

// Commit stores all of changes, durably, or none. Even with no changes, it
// fails if the store has been deleted, replaced, emptied or taken over.
func (s *Store) Commit(ctx context.Context, changes Changes) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		for _, update := range changes.Jobs {
			for rest := update.Entries; len(rest) > 0; {
				var err error
				if rest, err = s.appendRow(ctx, tx, update.Status.GetId(), rest); err != nil {
					return err
				}
			}
			if err := putJob(ctx, tx, update); err != nil {
				return err
			}
		}
		return updateRoster(ctx, tx, changes.Roster)
	})
}

// write makes a change in one transaction, if the store is still this process's.
func (s *Store) write(ctx context.Context, change func(*sql.Tx) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.owner.checkFiles(); err != nil {
		return s.explain(err)
	}
	var left extent
	err := transact(ctx, s.writer, func(tx *sql.Tx) error {
		if err := s.owner.checkToken(ctx, tx); err != nil {
			return err
		}
		if err := change(tx); err != nil {
			return err
		}
		return left.measure(ctx, tx)
	})
	if err == nil {
		s.owner.extent = left
	}
	return s.explain(err)
}

// appendRow stores the first of entries as one row, and returns the rest.
func (s *Store) appendRow(ctx context.Context, tx *sql.Tx, job string, entries []journal.Entry) ([]journal.Entry, error) {
	var lowest sql.NullInt64
	var err error
	for s.row = s.row[:0]; len(entries) > 0 && len(s.row) < rowBytes; entries = entries[1:] {
		if s.row, err = entries[0].Append(s.row); err != nil {
			return nil, err
		}
		if told := entries[0].Told; told != nil && (!lowest.Valid || told.GetFirst() < lowest.Int64) {
			lowest = sql.NullInt64{Int64: told.GetFirst(), Valid: true}
		}
	}
	_, err = tx.ExecContext(ctx, "INSERT INTO journal (job, lowest, checksum, entries) VALUES (?, ?, ?, ?)",
		job, lowest, int64(crc32.Checksum(s.row, castagnoli)), s.row)
	return entries, err
}

func putJob(ctx context.Context, tx *sql.Tx, update Update) error {
	status := update.Status
	if update.Spec != nil {
		encoded, err := proto.Marshal(update.Spec)
		if err != nil {
			return err
		}
		_, err = tx.ExecContext(ctx, `INSERT INTO jobs (id, name, spec) VALUES (?, ?, ?)
			ON CONFLICT (id) DO UPDATE SET spec = excluded.spec`, status.GetId(), status.GetName(), encoded)
		if err != nil {
			return err
		}
	}
	encoded, err := proto.Marshal(status)
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, `INSERT INTO statuses (job, status) VALUES (?, ?)
		ON CONFLICT (job) DO UPDATE SET status = excluded.status`, status.GetId(), encoded)
	return err
}

func updateRoster(ctx context.Context, tx *sql.Tx, roster map[string]bool) error {
	for instance, connected := range roster {
		statement := "DELETE FROM roster WHERE instance = ?"
		if connected {
			statement = "INSERT OR IGNORE INTO roster (instance) VALUES (?)"
		}
		if _, err := tx.ExecContext(ctx, statement, instance); err != nil {
			return err
		}
	}
	return nil
}
