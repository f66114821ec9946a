// Package dashboard serves a coordinator's jobs, workers and plots to a browser,
// live and read-only, and its metrics to Prometheus.
package dashboard

import (
	"context"
	"embed"
	"io"
	"net/http"

	"github.com/hashicorp/go-hclog"

	"github.com/atoll-opt/atoll/internal/view/report"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Store holds the jobs' evaluations.
type Store interface {
	// Arrivals yields a job's evaluations in the order in which they arrived. It
	// begins after cursor, which is 0 or what an earlier call returned.
	Arrivals(ctx context.Context, job string, cursor int64, yield func(*atollv1.Evaluations) error) (next int64, err error)
}

// Config is what a dashboard shows, and to whom.
type Config struct {
	// Client gives the live status, and Store the evaluations.
	Client atollv1.JobServiceClient
	Store  Store
	// Token opens every page but /healthz. If it is empty, nothing does.
	Token  string
	Logger hclog.Logger
}

// Pages load our own script and styles, and nothing else from anywhere.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

//go:embed static
var static embed.FS

type server struct {
	client   atollv1.JobServiceClient
	sketches *sketches
	gate     gate
	log      hclog.Logger
}

// New returns the dashboard. Its links are relative, so a proxy may serve it below any path.
func New(c Config) http.Handler {
	if c.Logger == nil {
		c.Logger = hclog.NewNullLogger()
	}
	s := &server{client: c.Client, sketches: newSketches(c.Store), gate: newGate(c.Token), log: c.Logger}
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", s.guard(s.page(s.overview)))
	mux.Handle("GET /job", s.guard(s.page(s.jobs)))
	mux.Handle("GET /metrics", s.guard(metrics(c.Client)))
	mux.Handle("GET /healthz", constant("text/plain", "ok\n"))
	mux.Handle("GET /static/report.css", constant("text/css", report.Style))
	mux.Handle("GET /static/report.js", constant("text/javascript", report.Script))
	mux.Handle("GET /static/{file}", http.FileServerFS(static))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("Referrer-Policy", "no-referrer")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		mux.ServeHTTP(w, r)
	})
}

func constant(mediaType, content string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", mediaType+"; charset=utf-8")
		_, _ = io.WriteString(w, content)
	}
}
