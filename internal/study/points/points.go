// Package points is the stage that runs points which are all fixed beforehand: given rows, a grid or a sample.
package points

import (
	"fmt"

	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/study/stage"
	"github.com/atoll-opt/atoll/optimizer"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// maxEarlyNumbers bounds the results that wait for an earlier one, which may hang.
const maxEarlyNumbers = 1 << 24

// Stage runs each of its points once, and hands them out in order.
type Stage struct {
	design    Design
	dimension int
	first     int64 // the id of row 0
	known     *stage.Known

	rows, asked int
	remembered  int            // the rows before this one have all been told
	early       map[int]result // by row
}

type result struct{ x, values []float64 }

// New returns the stage for a design, whose ids begin at first.
func New(design Design, dimension int, first int64, known *stage.Known) *Stage {
	return &Stage{design: design, dimension: dimension, first: first, known: known, rows: len(design.X) / dimension, early: map[int]result{}}
}

// Ask is as for [stage.Stage].
func (s *Stage) Ask(limit int) optimizer.Batch {
	from, n := s.asked, min(limit, s.rows-s.asked)
	if len(s.early)*(s.dimension+s.known.Problem().Width()) > maxEarlyNumbers {
		n = 0
	}
	s.asked += n
	return optimizer.Batch{First: s.first + int64(from), X: s.design.X[from*s.dimension : s.asked*s.dimension], Islands: make([]int, n)}
}

// Describe gives evaluations their row, and marks those that cannot be the answer.
func (s *Stage) Describe(e *atollv1.Evaluations) {
	e.Row = e.GetFirst() - s.first
	if s.design.Outside != nil {
		e.Outside = s.design.Outside[e.Row:][:len(e.GetIslands())]
	}
}

// Tell goes by the vector that was really evaluated. After a restart on another kind of CPU, that
// may differ from the design's in its last digit.
func (s *Stage) Tell(id int64, x, values []float64) error {
	row := int(id - s.first)
	if _, told := s.early[row]; told || row < s.remembered || row >= s.asked {
		return fmt.Errorf("evaluation %d is not waiting for a result", id)
	}
	s.known.Span(values)
	if !s.outside(row) {
		s.known.Offer(id, x, values)
	}
	s.early[row] = result{x, values}
	for next, told := s.early[s.remembered]; told; next, told = s.early[s.remembered] {
		if !s.outside(s.remembered) {
			s.known.Remember(s.first+int64(s.remembered), next.x, next.values)
		}
		delete(s.early, s.remembered)
		s.remembered++
	}
	return nil
}

func (s *Stage) outside(row int) bool { return s.design.Outside != nil && s.design.Outside[row] }

// Stopped is as for [stage.Stage].
func (s *Stage) Stopped() string {
	if s.remembered < s.rows {
		return ""
	}
	return spec.ReasonComplete
}

// Runs is the number of points.
func (s *Stage) Runs() int64 { return int64(s.rows) }

// Findings is as for [stage.Stage].
func (s *Stage) Findings(mostOfFront int) stage.Findings { return s.known.Findings(mostOfFront) }
