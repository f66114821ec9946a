package coordinator

import (
	"time"

	"github.com/atoll-opt/atoll/internal/cluster/dispatch"
	"github.com/atoll-opt/atoll/internal/job/journal"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// orders carries out what the dispatch core asks. It runs under c.mu, so it only queues.
type orders struct{ c *Coordinator }

func (orders) Send(w *dispatch.Worker, message *atollv1.WorkResponse) {
	w.Link.(*session).post(message)
}

func (o orders) Record(j *dispatch.Job, entry journal.Entry) {
	update := o.c.touch(j)
	update.Entries = append(update.Entries, entry)
	o.c.unstored.bytes += entry.Size()
}

func (o orders) Ended(j *dispatch.Job) {
	o.c.touch(j)
	close(o.c.endings[j.ID()])
	delete(o.c.endings, j.ID())
	status := j.Status(time.Now())
	o.c.log.Info("job ended", "job", j.ID(), "reason", status.GetStopReason(), "evaluations", status.GetEvaluations())
}

func (o orders) SetAside(w *dispatch.Worker, reason string) {
	o.c.log.Warn("worker set aside", "worker", w.Name(), "reason", reason)
}
