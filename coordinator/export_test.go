package coordinator

import (
	"sync"

	"github.com/atoll-opt/atoll/internal/study"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Meddling is what a test does to the study of one job, on that study's goroutine.
type Meddling struct {
	BeforeOpen func(study.Journal)
	BeforeStep func(*study.Input)
}

// Meddle holds a Meddling by the name of the job.
var Meddle sync.Map

type meddledStudy struct {
	stepper
	before func(*study.Input)
}

func (m meddledStudy) Step(in study.Input) study.Ready {
	if m.before != nil {
		m.before(&in)
	}
	return m.stepper.Step(in)
}

func init() {
	open := openStudy
	openStudy = func(stored *atollv1.Job, s *atollv1.JobSpec, entries study.Journal) (stepper, error) {
		found, _ := Meddle.Load(s.GetName())
		m, _ := found.(Meddling)
		if m.BeforeOpen != nil {
			m.BeforeOpen(entries)
		}
		opened, err := open(stored, s, entries)
		return meddledStudy{opened, m.BeforeStep}, err
	}
}
