package export

import (
	"slices"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// confirmStage is the stage of a run that only repeats a point to check it.
const confirmStage = "confirm"

// origins knows where a job's evaluations came from: their stages, and the labels of given rows.
type origins struct {
	kinds  []string // of the stages
	labels describe.Labels
}

func originsOf(s *atollv1.JobSpec) origins {
	o := origins{labels: describe.LabelsOf(s)}
	for _, stage := range spec.Stages(s) {
		o.kinds = append(o.kinds, spec.Kind(stage))
	}
	return o
}

// givenRows reports whether any evaluation can lie outside.
func (o origins) givenRows() bool { return slices.Contains(o.kinds, spec.PointsStage) }

// of gives no stage to a point of the warm start, nor to one of a stage that was appended during the export.
func (o origins) of(e *evaluation.Evaluation) (stage string, labels []describe.Label) {
	if e.ID == 0 || e.Stage >= len(o.kinds) {
		return "", nil
	}
	if e.Confirms {
		return confirmStage, nil
	}
	return o.kinds[e.Stage], o.labels.At(e.Stage, e.Row)
}
