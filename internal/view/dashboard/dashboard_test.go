package dashboard_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/atoll-opt/atoll/coordinator"
	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/internal/cluster/store"
	"github.com/atoll-opt/atoll/internal/view/dashboard"
	"github.com/atoll-opt/atoll/internal/view/report"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

const token = "s3cret"

// rig is a dashboard on a real coordinator and store.
type rig struct {
	*testing.T
	dashboard.Config
	coordinator *coordinator.Coordinator
	handler     http.Handler
	reader      *store.Reader
}

func newRig(t *testing.T) *rig {
	dir := t.TempDir()
	c, err := coordinator.Open(coordinator.Config{StateDir: dir})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	reader, err := store.OpenReader(dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = reader.Close() })
	config := dashboard.Config{Client: atollv1.NewJobServiceClient(c.Conn()), Store: reader, Token: token}
	return &rig{t, config, c, dashboard.New(config), reader}
}

func (r *rig) work(f func(context.Context, worker.Point) (float64, error)) {
	r.serve(worker.Func("model", f))
}

func (r *rig) serve(objective worker.Objective) {
	var running sync.WaitGroup
	running.Go(func() {
		_ = worker.Run(r.Context(), worker.Config{
			Conn: r.coordinator.Conn(), Name: "<b>node", Slots: 4, Logger: hclog.NewNullLogger(),
			Objectives: []worker.Objective{objective},
		})
	})
	r.Cleanup(running.Wait)
}

// submit starts a job whose generations are exactly 20 evaluations, so that no task straddles two.
func (r *rig) submit(stop *atollv1.Stop, study ...*atollv1.Stage) string {
	reply, err := r.Client.SubmitJob(r.Context(), &atollv1.SubmitJobRequest{Spec: &atollv1.JobSpec{
		Name: "tuning", Objective: &atollv1.Objective{Name: "model", NoCache: true}, Algorithm: &atollv1.Algorithm{Name: "sde", Population: 20},
		Variables: []*atollv1.Variable{{Name: "a", Min: 1, Max: 2}, {Name: "b", Max: 1}}, Stop: stop, Study: study,
	}})
	if err != nil {
		r.Fatal(err)
	}
	return reply.GetJob().GetId()
}

func request(h http.Handler, method, target string, header ...string) *httptest.ResponseRecorder {
	req, answer := httptest.NewRequest(method, target, nil), httptest.NewRecorder()
	if len(header) == 2 {
		req.Header.Set(header[0], header[1])
	}
	h.ServeHTTP(answer, req)
	return answer
}

func (r *rig) get(target string) *httptest.ResponseRecorder {
	return request(r.handler, http.MethodGet, target, "Authorization", "Bearer "+token)
}

// await waits until a page holds all the parts.
func (r *rig) await(target string, parts ...string) (page string) {
	r.Helper()
	for _, part := range parts {
		atolltest.Eventually(r, part, func() bool { page = r.get(target).Body.String(); return strings.Contains(page, part) })
	}
	return page
}

// matchesReport checks that what was added up bit by bit equals a report made afresh.
func (r *rig) matchesReport(id string) {
	r.Helper()
	page := r.await("/job?id="+id, `"badge done"`)
	status, spec, err := r.reader.Job(r.Context(), id)
	if err != nil {
		r.Fatal(err)
	}
	job := report.Job{Status: status, Sketch: report.NewSketch(spec)}
	job.Sketch.Expect(status)
	var want strings.Builder
	if err := r.reader.Evaluations(r.Context(), id, job.Sketch.Add); err != nil {
		r.Fatal(err)
	}
	if err := report.Body(&want, []report.Job{job}); err != nil || !strings.Contains(page, want.String()) {
		r.Errorf("the dashboard differs from the report (%v)", err)
	}
}

func TestOnlyTheTokenGetsIn(t *testing.T) {
	r := newRig(t)
	id := r.submit(&atollv1.Stop{Evaluations: 10})
	entered := request(r.handler, http.MethodGet, "/?token="+token)
	cookie, err := http.ParseSetCookie(entered.Header().Get("Set-Cookie"))
	if err != nil || entered.Code != http.StatusOK || !cookie.HttpOnly || strings.Contains(cookie.String()+entered.Body.String(), token) {
		t.Fatalf("status %d, cookie %v, %v", entered.Code, cookie, err)
	}
	if h := entered.Header(); h.Get("Referrer-Policy") != "no-referrer" || !strings.HasPrefix(h.Get("Content-Security-Policy"), "default-src 'none'") {
		t.Errorf("headers %v", h)
	}
	for _, path := range []string{"/?", "/job?id=" + id + "&", "/metrics?"} {
		for _, c := range []struct {
			query, header, value string
			want                 int
		}{
			{"token=" + token, "Accept", "*/*", http.StatusOK},
			{"", "Authorization", "Bearer " + token, http.StatusOK},
			{"", "Cookie", cookie.Name + "=" + cookie.Value, http.StatusOK},
			{"", "Accept", "*/*", http.StatusUnauthorized},
			{"token=s3cre", "Authorization", "Bearer ", http.StatusUnauthorized},
			{"token=", "Cookie", cookie.Name + "=" + token, http.StatusUnauthorized},
		} {
			got := request(r.handler, http.MethodGet, path+c.query, c.header, c.value)
			if got.Code != c.want || strings.Contains(got.Body.String(), id) != (c.want == http.StatusOK) {
				t.Errorf("%s %+v: status %d", path, c, got.Code)
			}
		}
	}
	r.Token = ""
	if got := request(dashboard.New(r.Config), http.MethodGet, "/?token=").Code; got != http.StatusUnauthorized {
		t.Errorf("with no token set: status %d", got)
	}
}

func TestStatuses(t *testing.T) {
	r := newRig(t)
	for _, path := range []string{"/healthz", "/static/live.js", "/static/report.css", "/static/report.js", "/static/dashboard.css"} {
		if got := request(r.handler, http.MethodGet, path).Code; got != http.StatusOK {
			t.Errorf("%s without a token: status %d", path, got)
		}
	}
	for path, want := range map[string]int{"/job": http.StatusBadRequest, "/job?id=%3Cb%3E%ff": http.StatusNotFound, "/other": http.StatusNotFound} {
		if got := r.get(path); got.Code != want || strings.Contains(got.Body.String(), "<b>") {
			t.Errorf("%s: status %d, want %d\n%s", path, got.Code, want, got.Body)
		}
	}
	if got := request(r.handler, http.MethodPost, "/?token="+token).Code; got != http.StatusMethodNotAllowed {
		t.Errorf("POST: status %d", got)
	}
	_ = r.coordinator.Close()
	if got := r.get("/").Code; got != http.StatusServiceUnavailable {
		t.Errorf("with the coordinator closed: status %d", got)
	}
}

func TestFollowsAJob(t *testing.T) {
	r := newRig(t)
	r.await("/", "No job yet", "No worker is connected")
	id := r.submit(&atollv1.Stop{Evaluations: 100})
	r.await("/", id, "waiting for a worker")
	r.await("/metrics", `atoll_job_waiting{job_id="`+id+`",job_name="tuning"} 1`)

	goOn := make(chan struct{})
	r.work(func(ctx context.Context, p worker.Point) (float64, error) {
		if p.Evaluation > 40 {
			select {
			case <-goOn:
			case <-ctx.Done():
			}
		}
		if p.Evaluation == 7 {
			return 0, io.ErrUnexpectedEOF
		}
		return p.X[0], nil
	})
	r.await("/job?id=tuning", `<b class="evaluations">40</b>`, "unexpected EOF", "Best value so far")
	r.await("/", "&lt;b&gt;node")
	close(goOn)
	r.matchesReport(id)
	r.await("/metrics", `atoll_job_evaluations_total{job_id="`+id+`",job_name="tuning"} 100`, `job_name="tuning"} 1`+"\n",
		`atoll_jobs{state="done"} 1`, `atoll_workers{state="active"} 1`, "atoll_slots 4")
	r.await("/job?id="+id+"&id="+r.submit(&atollv1.Stop{Evaluations: 10}), "2 jobs compared")
}

func TestFollowsAFront(t *testing.T) {
	r := newRig(t)
	reply, err := r.Client.SubmitJob(r.Context(), &atollv1.SubmitJobRequest{Spec: &atollv1.JobSpec{
		Name: "tuning", Objective: &atollv1.Objective{Name: "model"}, Stop: &atollv1.Stop{Evaluations: 40},
		Variables: []*atollv1.Variable{{Name: "a", Max: 3, Integer: true}, {Name: "b", Max: 1, Integer: true}},
		Goal:      "cost", Goals: []*atollv1.Goal{{Name: "cost"}, {Name: "gain", Maximize: true}},
	}})
	if err != nil {
		t.Fatal(err)
	}
	r.serve(worker.ConstrainedFunc("model", func(_ context.Context, p worker.Point) ([]float64, error) {
		return []float64{p.X[0] + p.X[1], p.X[0]}, nil
	}))
	r.matchesReport(reply.GetJob().GetId())
	r.await("/", "a front of 4 points")
	if got := r.await("/metrics", `atoll_job_front_size{job_id="`+reply.GetJob().GetId()+`",job_name="tuning"} 4`); strings.Contains(got, "best_value") {
		t.Error("a front has a best value")
	}
}

func sample(runs int64) *atollv1.Stage {
	return &atollv1.Stage{Kind: &atollv1.Stage_Sample{Sample: runs}}
}

func TestLeavesOutWhatFinishedAfterTheStop(t *testing.T) {
	for name, study := range map[string][]*atollv1.Stage{"of the job": nil, "of a stage": {{Kind: &atollv1.Stage_Optimize{}}, sample(5)}} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			reachTarget := make(chan struct{})
			r.work(func(ctx context.Context, p worker.Point) (float64, error) {
				if p.Evaluation != 1 {
					return p.X[0], nil
				}
				select {
				case <-reachTarget:
				case <-ctx.Done():
				}
				return 0, nil
			})
			id := r.submit(&atollv1.Stop{Target: new(0.5)}, study...)
			r.await("/job?id="+id, "Timeline")
			close(reachTarget)
			r.matchesReport(id)
		})
	}
}

func TestFollowsAStudyToWhichAStageIsAppended(t *testing.T) {
	r := newRig(t)
	id := r.submit(nil, sample(20), sample(5))
	r.await("/", "stage 1 of 2, sample: 0 of 20")
	r.work(func(_ context.Context, p worker.Point) (float64, error) { return p.X[0], nil })
	r.matchesReport(id)

	_, spec, err := r.reader.Job(r.Context(), id)
	if err != nil {
		t.Fatal(err)
	}
	spec.Study = append(spec.Study, &atollv1.Stage{Kind: &atollv1.Stage_Grid{Grid: &atollv1.Grid{Each: 3}}})
	if _, err := r.Client.ResumeJob(r.Context(), &atollv1.ResumeJobRequest{Job: id, Spec: spec}); err != nil {
		t.Fatal(err)
	}
	r.await("/job?id="+id, "The grid of a and b")
	r.matchesReport(id)
}
