package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/job/state"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Job returns the job with this id, or else the latest with this name, as of the last commit.
func (r *Reader) Job(ctx context.Context, idOrName string) (*atollv1.Job, *atollv1.JobSpec, error) {
	var id, name string
	var encodedStatus, encodedSpec []byte
	err := r.db.QueryRowContext(ctx, `SELECT id, name, status, spec FROM jobs LEFT JOIN statuses ON job = id
		WHERE id = ?1 OR name = ?1 ORDER BY id = ?1 DESC, number DESC LIMIT 1`, idOrName).Scan(&id, &name, &encodedStatus, &encodedSpec)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil, fmt.Errorf("%w has the id or name %q", ErrNoJob, idOrName)
	}
	spec := &atollv1.JobSpec{}
	if err == nil {
		err = decode(encodedSpec, spec)
	}
	if err != nil {
		return nil, nil, r.explain(err)
	}
	return decodeStatus(id, name, encodedStatus), spec, nil
}

// Jobs returns every job as of the last commit, oldest first.
func (r *Reader) Jobs(ctx context.Context) ([]*atollv1.Job, error) {
	var jobs []*atollv1.Job
	var id, name string
	var encoded []byte
	err := r.each(ctx, "SELECT id, name, status FROM jobs LEFT JOIN statuses ON job = id ORDER BY number", nil,
		[]any{&id, &name, &encoded}, func() error {
			jobs = append(jobs, decodeStatus(id, name, encoded))
			return nil
		})
	return jobs, err
}

// Bundles returns the hashes of the bundles that jobs name, as sent files or as records.
func (r *Reader) Bundles(ctx context.Context) (bundles []string, err error) {
	err = r.eachSpec(ctx, "SELECT spec FROM jobs", nil, func(spec *atollv1.JobSpec) {
		bundles = append(bundles, spec.GetObjective().GetBundle(), spec.GetRecord())
	})
	return slices.DeleteFunc(bundles, func(hash string) bool { return hash == "" }), err
}

// SentAs reports whether one of the jobs with these ids was sent as a bundle.
func (r *Reader) SentAs(ctx context.Context, ids []string, bundle string) (sent bool, err error) {
	list, err := json.Marshal(ids)
	if err != nil {
		return false, err
	}
	const query = "SELECT spec FROM jobs WHERE id IN (SELECT value FROM json_each(?)) AND instr(spec, ?)" // which spares decoding the others
	err = r.eachSpec(ctx, query, []any{string(list), []byte(bundle)}, func(spec *atollv1.JobSpec) {
		sent = sent || bundle != "" && spec.GetObjective().GetBundle() == bundle
	})
	return sent, err
}

// eachSpec passes over a spec that is damaged.
func (r *Reader) eachSpec(ctx context.Context, query string, args []any, visit func(*atollv1.JobSpec)) error {
	var encoded []byte
	return r.each(ctx, query, args, []any{&encoded}, func() error {
		if spec := (&atollv1.JobSpec{}); decode(encoded, spec) == nil {
			visit(spec)
		}
		return nil
	})
}

// decodeStatus never fails, so that one damaged job hides no other.
func decodeStatus(id, name string, encoded []byte) *atollv1.Job {
	status := &atollv1.Job{}
	if decode(encoded, status) != nil || status.GetId() != id {
		return state.Unrestorable(&atollv1.Job{Id: id, Name: name}, "its status is damaged; `atoll resume` rebuilds that from its evaluations")
	}
	return status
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
