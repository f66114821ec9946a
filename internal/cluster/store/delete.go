package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"

	"github.com/dustin/go-humanize"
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
	err = s.explain(s.makeShrinkable(ctx))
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
	// Also after a failure, whose log would otherwise keep the room that it took.
	_, logErr := s.writer.ExecContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)")
	return max(0, before-s.diskBytes()), cmp.Or(err, s.explain(logErr))
}

// makeShrinkable rewrites a store that an earlier release made. That needs room for two more copies of what is left.
func (s *Store) makeShrinkable(ctx context.Context) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	var shrinkable bool
	var left int64
	err := s.writer.QueryRowContext(ctx, `SELECT auto_vacuum > 0, (page_count - freelist_count) * page_size
		FROM pragma_auto_vacuum, pragma_page_count, pragma_freelist_count, pragma_page_size`).Scan(&shrinkable, &left)
	if err != nil || shrinkable {
		return err
	}
	if free := freeBytes(s.owner.path); free < 2*left { // to try would fill the disk under the running jobs
		return fmt.Errorf("an earlier release made it, so it shrinks only by a rewrite, which needs %s free, and there are %s; new jobs use the space meanwhile",
			humanize.Bytes(uint64(2*left)), humanize.Bytes(uint64(free)))
	}
	s.owner.bytes = 0 // not known until the next write
	_, err = s.writer.ExecContext(ctx, allowShrinking+"; VACUUM")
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
