package dashboard

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"net/http"
	"strings"
	"sync"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/atoll-opt/atoll/internal/view/report"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

//go:embed pages.html
var pagesSource string

var pages = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{"prose": report.Prose}).Parse(pagesSource))
})

// view is a page. It has one of Problem, Overview and Report.
type view struct {
	Title    string
	Refresh  int // seconds between refreshes; 0 for none
	Problem  string
	Overview *overview
	Report   template.HTML
}

const (
	liveRefresh = 1
	idleRefresh = 10 // a job that has ended may yet be resumed
)

func problem(title, detail string) view { return view{Title: title, Problem: detail} }

// page serves a view, or the error that kept it from being made.
func (s *server) page(build func(*http.Request) (view, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		v, err := build(r)
		switch fault := status.Convert(err); {
		case err == nil:
			s.send(w, http.StatusOK, v)
		case r.Context().Err() != nil: // the viewer has gone
		case fault.Code() == codes.NotFound:
			s.send(w, http.StatusNotFound, problem("No such job", fault.Message()))
		case fault.Code() == codes.InvalidArgument:
			s.send(w, http.StatusBadRequest, problem("Cannot show that", fault.Message()))
		default:
			s.log.Debug("cannot show a dashboard page", "path", r.URL.Path, "error", err)
			s.send(w, http.StatusServiceUnavailable, problem("The coordinator cannot answer", fault.Message()))
		}
	}
}

func (s *server) send(w http.ResponseWriter, code int, v view) {
	var page bytes.Buffer
	if err := pages().ExecuteTemplate(&page, "page", v); err != nil {
		s.log.Error("cannot write a dashboard page", "error", err)
		http.Error(w, "cannot write the page", http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(code)
	_, _ = page.WriteTo(w)
}

// jobs is the report of the jobs that the URL names.
func (s *server) jobs(r *http.Request) (view, error) {
	ids := r.URL.Query()["id"]
	if len(ids) == 0 || len(ids) > report.MaxJobs {
		return view{}, status.Error(codes.InvalidArgument, fmt.Sprintf("Tick 1 to %d jobs in the list to compare them.", report.MaxJobs))
	}
	v := view{Title: strings.Join(ids, ", "), Refresh: idleRefresh}
	jobs := make([]*atollv1.GetJobResponse, len(ids))
	for i, id := range ids {
		var err error
		if jobs[i], err = s.client.GetJob(r.Context(), &atollv1.GetJobRequest{Job: strings.ToValidUTF8(id, "?")}); err != nil {
			return view{}, err
		}
		if isRunning(jobs[i].GetJob()) {
			v.Refresh = liveRefresh
		}
	}
	var body strings.Builder
	err := s.sketches.with(r.Context(), jobs, func(ready []report.Job) error { return report.Body(&body, ready) })
	v.Report = template.HTML(body.String()) // written by html/template
	return v, err
}

func isRunning(job *atollv1.Job) bool { return job.GetState() == atollv1.JobState_JOB_STATE_RUNNING }
