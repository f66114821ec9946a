package dashboard

import (
	"context"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// endedJobsMeasured bounds the number of series on a coordinator that lives for years.
const endedJobsMeasured = 50

var (
	jobsByState    = prometheus.NewDesc("atoll_jobs", "Jobs, by state.", []string{"state"}, nil)
	workersByState = prometheus.NewDesc("atoll_workers", "Connected workers, by state.", []string{"state"}, nil)
	slots          = prometheus.NewDesc("atoll_slots", "Slots of the connected workers.", nil, nil)
	busySlots      = prometheus.NewDesc("atoll_slots_busy", "Slots that are evaluating.", nil, nil)

	jobEvaluations = jobDesc("evaluations_total", "Evaluations finished, failed ones included.")
	jobFailures    = jobDesc("failures_total", "Evaluations that failed.")
	jobSeconds     = jobDesc("running_seconds_total", "Running time, summed over restarts.")
	jobBusySlots   = jobDesc("slots_busy", "Slots that the job occupies.")
	jobWaiting     = jobDesc("waiting", "1 if no worker can serve the job.")
	jobBestValue   = jobDesc("best_value", "The value of the best point.")
	jobFrontSize   = jobDesc("front_size", "Points on the front of a job with several goals, which has no best value.")
	jobViolation   = jobDesc("best_violation", "How far the best point is from meeting the constraints; 0 if it does.")
)

// jobDesc avoids the label "job", which Prometheus keeps for itself.
func jobDesc(name, help string) *prometheus.Desc {
	return prometheus.NewDesc("atoll_job_"+name, help, []string{"job_id", "job_name"}, nil)
}

func metrics(client atollv1.JobServiceClient) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{client}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// collector asks the coordinator at each scrape, so that counting costs it nothing.
type collector struct{ client atollv1.JobServiceClient }

// Describe sends nothing, which makes this an unchecked collector.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	now, err := survey(ctx, c.client)
	if err != nil {
		out <- prometheus.NewInvalidMetric(jobsByState, err)
		return
	}
	jobs := map[string]float64{"running": 0, "done": 0, "failed": 0, "cancelled": 0, "interrupted": 0}
	for i, job := range now.jobs {
		if jobs[describe.State(job)]++; i < now.running+endedJobsMeasured {
			collectJob(out, job)
		}
	}
	workers := map[string]float64{"active": 0, "draining": 0, "set aside": 0}
	for _, w := range now.workers {
		workers[w.GetState()]++
	}
	for desc, counts := range map[*prometheus.Desc]map[string]float64{jobsByState: jobs, workersByState: workers} {
		for state, count := range counts {
			out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, count, state)
		}
	}
	out <- prometheus.MustNewConstMetric(slots, prometheus.GaugeValue, float64(now.slots))
	out <- prometheus.MustNewConstMetric(busySlots, prometheus.GaugeValue, float64(now.busy))
}

func collectJob(out chan<- prometheus.Metric, job *atollv1.Job) {
	send := func(desc *prometheus.Desc, kind prometheus.ValueType, value float64) {
		// Strings that came through protobuf are valid UTF-8, as labels must be.
		out <- prometheus.MustNewConstMetric(desc, kind, value, job.GetId(), job.GetName())
	}
	send(jobEvaluations, prometheus.CounterValue, float64(job.GetEvaluations()))
	send(jobFailures, prometheus.CounterValue, float64(job.GetFailed()))
	send(jobSeconds, prometheus.CounterValue, job.GetSeconds())
	send(jobBusySlots, prometheus.GaugeValue, float64(job.GetBusy()))
	waiting := 0.0
	if job.GetWaiting() != "" {
		waiting = 1
	}
	send(jobWaiting, prometheus.GaugeValue, waiting)
	if best := job.GetBest(); best != nil && !describe.Unmeasured(best) {
		if len(best.GetGoals()) > 0 {
			send(jobFrontSize, prometheus.GaugeValue, float64(job.GetFrontSize()))
		} else {
			send(jobBestValue, prometheus.GaugeValue, best.GetValue())
		}
		send(jobViolation, prometheus.GaugeValue, best.GetViolation())
	}
}
