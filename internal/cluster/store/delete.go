package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
)

const (
	allowShrinking = "PRAGMA auto_vacuum = INCREMENTAL"
	// shrinkPages is how many pages are given back at a time, between which running jobs commit.
	shrinkPages = 100
)

// Delete removes jobs with their journals, all or none. Their ids stay taken.
func (s *Store) Delete(ctx context.Context, ids []string) error {
	return s.write(ctx, func(tx *sql.Tx) error {
		for _, id := range ids {
			for _, statement := range []string{
				"DELETE FROM journal WHERE job = ?", "DELETE FROM jobs WHERE id = ?", "DELETE FROM statuses WHERE job = ?",
				"INSERT OR IGNORE INTO deleted (id) VALUES (?)",
			} {
				if _, err := tx.ExecContext(ctx, statement, id); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// IDTaken reports whether a job has this id or name, or a deleted one had this id.
func (s *Store) IDTaken(ctx context.Context, id string) (taken bool, err error) {
	err = s.db.QueryRowContext(ctx, `SELECT EXISTS (SELECT 1 FROM jobs WHERE id = ?1 OR name = ?1)
		OR EXISTS (SELECT 1 FROM deleted WHERE id = ?1)`, id).Scan(&taken)
	return taken, s.explain(err)
}

// Shrink gives the space of deleted jobs back to the file system, and returns how much that was.
func (s *Store) Shrink(ctx context.Context) (freed int64, err error) {
	before := s.diskBytes()
	if err := s.makeShrinkable(ctx); err != nil {
		return 0, s.explain(err)
	}
	for free := 1; free > 0 && err == nil; {
		err = s.write(ctx, func(tx *sql.Tx) error {
			pages, err := tx.QueryContext(ctx, fmt.Sprintf("PRAGMA incremental_vacuum(%d)", shrinkPages))
			if err != nil {
				return err
			}
			for pages.Next() { // each step frees a page
			}
			return errors.Join(pages.Err(), tx.QueryRowContext(ctx, "PRAGMA freelist_count").Scan(&free))
		})
	}
	if err == nil {
		_, err = s.writer.ExecContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)")
		err = s.explain(err)
	}
	return max(0, before-s.diskBytes()), err
}

// makeShrinkable rewrites a store that an earlier release made. That needs room for two more copies of what is left.
func (s *Store) makeShrinkable(ctx context.Context) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	var shrinkable bool
	if err := s.writer.QueryRowContext(ctx, "SELECT auto_vacuum > 0 FROM pragma_auto_vacuum").Scan(&shrinkable); err != nil || shrinkable {
		return err
	}
	s.owner.bytes = 0 // not known until the next write
	_, err := s.writer.ExecContext(ctx, allowShrinking+"; VACUUM")
	return err
}

func (s *Store) diskBytes() (bytes int64) {
	for _, suffix := range []string{"", logSuffix} {
		if info, err := os.Stat(s.path + suffix); err == nil {
			bytes += info.Size()
		}
	}
	return bytes
}
