package store

import (
	"context"
	"database/sql"
	"fmt"
)

// applicationID marks an SQLite file as Atoll's: "Atol".
const applicationID = 0x41746f6c

// migrations[v] takes the schema from version v to v+1. Released steps never
// change, and testdata holds a store of each version.
var migrations = []string{`
	CREATE TABLE jobs (
		number INTEGER PRIMARY KEY,
		id     TEXT NOT NULL UNIQUE,
		name   TEXT NOT NULL,
		spec   BLOB NOT NULL  -- atoll.v1.JobSpec
	);
	CREATE INDEX jobs_by_name ON jobs (name);

	-- Apart from jobs, as it is rewritten at every commit and a spec may be large.
	CREATE TABLE statuses (
		job    TEXT PRIMARY KEY,
		status BLOB NOT NULL  -- atoll.v1.Job
	);

	-- A row holds many entries, as a row for each would bound the rate of evaluations.
	CREATE TABLE journal (
		seq      INTEGER PRIMARY KEY,
		job      TEXT NOT NULL,
		lowest   INTEGER,           -- the lowest evaluation id among the entries, if any
		checksum INTEGER NOT NULL,  -- CRC-32C of entries; SQLite checks no content
		entries  BLOB NOT NULL      -- see package journal
	);
	CREATE INDEX journal_by_arrival ON journal (job, seq);
	CREATE INDEX journal_by_id ON journal (job, lowest, seq);

	-- The workers that were connected, which a restarted coordinator waits for.
	CREATE TABLE roster (instance TEXT PRIMARY KEY);
`, `
	-- From this version on, jobs may have several goals, sent files and a changing concurrency,
	-- all of which an earlier release would misread.

	-- No new job gets one of these ids, as a worker may still hold results for it.
	CREATE TABLE deleted (id TEXT PRIMARY KEY);
`, `
	-- From this version on, a job may have stages, which an earlier release would take for one search.
`}

// version returns the schema version of db, which is 0 for an empty file.
func version(ctx context.Context, db *sql.DB) (int, error) {
	var application, version, tables int
	err := db.QueryRowContext(ctx, `SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&application, &version, &tables)
	switch {
	case err != nil:
		return 0, err
	case version > len(migrations):
		return 0, fmt.Errorf("its schema version is %d, newer than the %d that this release reads; upgrade atoll",
			version, len(migrations))
	case application != applicationID && (tables > 0 || version > 0):
		return 0, fmt.Errorf("it is an SQLite file of another program (application id %d)", application)
	}
	return version, nil
}

// migrate brings db from version from to the latest, wholly or not at all.
func migrate(ctx context.Context, db *sql.DB, from int) error {
	if from == len(migrations) {
		return nil
	}
	return transact(ctx, db, func(tx *sql.Tx) error {
		for _, step := range migrations[from:] {
			if _, err := tx.ExecContext(ctx, step); err != nil {
				return err
			}
		}
		_, err := tx.ExecContext(ctx,
			fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d", applicationID, len(migrations)))
		return err
	})
}

func transact(ctx context.Context, db *sql.DB, do func(*sql.Tx) error) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	if err := do(tx); err != nil {
		_ = tx.Rollback()
		return err
	}
	return tx.Commit()
}
