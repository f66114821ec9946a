package coordinator

import (
	"github.com/atoll-opt/atoll/internal/cluster/dispatch"
	"github.com/atoll-opt/atoll/internal/study"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// orders carries out what the dispatch core asks. It runs under c.mu, so it only queues.
type orders struct{ c *Coordinator }

func (orders) Send(w *dispatch.Worker, message *atollv1.WorkResponse) {
	w.Link.(*session).post(message)
}

func (o orders) Wake(j *dispatch.Job) { signal(o.c.drivers[j.ID()].wake) }

func (o orders) Record(j *dispatch.Job, report *study.Report) {
	update := o.c.touch(j)
	update.Entries = append(update.Entries, report.Entries...)
	if report.Spec != nil {
		update.Spec = report.Spec
	}
	for _, entry := range report.Entries {
		o.c.unstored.bytes += entry.Size()
	}
}

func (o orders) SetAside(w *dispatch.Worker, reason string) {
	o.c.log.Warn("worker set aside", "worker", w.Name(), "reason", reason)
}
