package coordinator

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/job/spec"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// resolveWarmStart adds to s the best points of the job that it starts from, and says what it took.
func (c *Coordinator) resolveWarmStart(ctx context.Context, s *atollv1.JobSpec) (notes []string, err error) {
	name := s.GetWarmStart().GetJob()
	if name == "" {
		return nil, nil
	}
	job, source, err := c.storedJob(ctx, name)
	if err != nil {
		return nil, status.Errorf(status.Code(err), "warm_start: %s", status.Convert(err).Message())
	}
	from, to, err := c.withEdits(ctx, source, s)
	if err != nil {
		return nil, err
	}
	translation, err := spec.NewTranslation(from, to)
	if err != nil {
		return nil, status.Errorf(codes.InvalidArgument, "warm_start: job %s: %v", job.GetId(), err)
	}
	if err := c.offerAll(ctx, job.GetId(), source, translation); err != nil {
		return nil, err
	}
	known, again, err := translation.Points()
	if err != nil {
		return nil, err
	}
	if len(known) > 0 {
		note := fmt.Sprintf("starting from %d evaluations of job %s", len(known), job.GetId())
		if len(source.GetObjective().GetFiles()) == 0 && len(s.GetObjective().GetFiles()) > 0 {
			note += ", which has no hashes of its `files`; its values hold only if those are unchanged"
		}
		notes = append(notes, note)
	}
	if len(again) > 0 {
		changes := translation.Changes()
		why := cmp.Or(strings.Join(changes[:min(len(changes), 10)], "; "), "they had to be moved to fit this job's variables or rules")
		notes = append(notes, fmt.Sprintf("starting from the best %d points of job %s, evaluated again: %s", len(again), job.GetId(), why))
	}
	if len(notes) == 0 {
		return nil, status.Errorf(codes.InvalidArgument,
			"warm_start: job %s has no successful evaluation within this job's bounds", job.GetId())
	}
	s.WarmStart.Points = slices.Concat(s.WarmStart.Points, known, again)
	return notes, nil
}

func (c *Coordinator) offerAll(ctx context.Context, id string, source *atollv1.JobSpec, t *spec.Translation) error {
	for _, p := range source.GetWarmStart().GetPoints() {
		t.Add(p.GetX(), p.GetValues())
	}
	reader := evaluation.NewReader(source)
	return c.store.Evaluations(ctx, id, func(batch *atollv1.Evaluations) error {
		return reader.Each(batch, func(e *evaluation.Evaluation) { t.Add(e.X, e.Values) })
	})
}
