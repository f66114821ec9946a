package coordinator

import (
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

// pointsToRepeat is how many of an earlier job's points are evaluated again
// when its values no longer hold. Each costs a run.
const pointsToRepeat = 10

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
	translation, err := spec.NewTranslation(source, s)
	if err != nil {
		return nil, status.Errorf(codes.InvalidArgument, "warm_start: job %s: %v", job.GetId(), err)
	}
	points, err := c.bestOf(ctx, job.GetId(), source, translation)
	if err != nil {
		return nil, err
	}
	if len(points) == 0 {
		return nil, status.Errorf(codes.InvalidArgument,
			"warm_start: job %s has no successful evaluation within this job's bounds", job.GetId())
	}
	note := fmt.Sprintf("starting from %d evaluations of job %s", len(points), job.GetId())
	if changes := translation.Changes(); len(changes) > 0 {
		points = slices.Clip(points[:min(len(points), pointsToRepeat)])
		note = fmt.Sprintf("starting from the best %d points of job %s, evaluated again: %s",
			len(points), job.GetId(), strings.Join(changes[:min(len(changes), 10)], "; "))
	} else if len(source.GetObjective().GetFiles()) == 0 && len(s.GetObjective().GetFiles()) > 0 {
		note += ", which has no hashes of its `files`; its values hold only if those are unchanged"
	}
	s.WarmStart.Points = append(s.WarmStart.Points, points...)
	return []string{note}, nil
}

func (c *Coordinator) bestOf(ctx context.Context, id string, source *atollv1.JobSpec, t *spec.Translation) ([]*atollv1.Point, error) {
	for _, p := range source.GetWarmStart().GetPoints() {
		t.Add(p.GetX(), p.GetValues())
	}
	reader := evaluation.NewReader(source)
	err := c.store.Evaluations(ctx, id, func(batch *atollv1.Evaluations) error {
		return reader.Each(batch, func(e *evaluation.Evaluation) { t.Add(e.X, e.Values) })
	})
	return t.Points(), err
}
