package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"google.golang.org/protobuf/proto"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Job returns the job with this id, or else the latest with this name, as of the last commit.
func (r *Reader) Job(ctx context.Context, idOrName string) (*atollv1.Job, *atollv1.JobSpec, error) {
	var encodedStatus, encodedSpec []byte
	err := r.db.QueryRowContext(ctx, `SELECT status, spec FROM jobs JOIN statuses ON job = id
		WHERE id = ?1 OR name = ?1 ORDER BY id = ?1 DESC, number DESC LIMIT 1`, idOrName).Scan(&encodedStatus, &encodedSpec)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil, fmt.Errorf("%w has the id or name %q", ErrNoJob, idOrName)
	}
	status, spec := &atollv1.Job{}, &atollv1.JobSpec{}
	if err == nil {
		err = errors.Join(decode(encodedStatus, status), decode(encodedSpec, spec))
	}
	if err != nil {
		return nil, nil, r.explain(err)
	}
	return status, spec, nil
}

// Jobs returns every job as of the last commit, oldest first.
func (r *Reader) Jobs(ctx context.Context) ([]*atollv1.Job, error) {
	var jobs []*atollv1.Job
	var encoded []byte
	err := r.each(ctx, "SELECT status FROM jobs JOIN statuses ON job = id ORDER BY number", nil, []any{&encoded}, func() error {
		jobs = append(jobs, &atollv1.Job{})
		return decode(encoded, jobs[len(jobs)-1])
	})
	return jobs, err
}

// Roster returns the worker instances that were connected at the last commit.
func (r *Reader) Roster(ctx context.Context) ([]string, error) {
	var instances []string
	var instance string
	err := r.each(ctx, "SELECT instance FROM roster", nil, []any{&instance}, func() error {
		instances = append(instances, instance)
		return nil
	})
	return instances, err
}

// each scans every row of a query into columns, and calls visit after each.
func (r *Reader) each(ctx context.Context, query string, args, columns []any, visit func() error) error {
	rows, err := r.db.QueryContext(ctx, query, args...)
	if err != nil {
		return r.explain(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(columns...); err != nil {
			return r.explain(err)
		}
		if err := visit(); err != nil {
			return r.explain(err)
		}
	}
	return r.explain(rows.Err())
}

func decode(encoded []byte, m proto.Message) error {
	if err := proto.Unmarshal(encoded, m); err != nil {
		return fmt.Errorf("%w: %w", errDamaged, err)
	}
	return nil
}
