package report

import (
	"embed"
	"fmt"
	"html/template"
	"io"
	"regexp"

	"github.com/atoll-opt/atoll/internal/parse/number"
	"github.com/atoll-opt/atoll/internal/view/chart"
	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// MaxJobs is how many jobs one page can lay over each other.
const MaxJobs = 10

// What one page holds, shared among its jobs. These keep it under 5 MB.
const (
	pagePanels       = 60
	pageVariableRows = 1000
	pageWorkerRows   = 40
	pageCauses       = 20
	pageFitPlots     = 40
)

// Style is the style sheet that Body needs.
//
//go:embed style.css
var Style string

//go:embed *.html
var templateFiles embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"style": func() template.CSS { return template.CSS(Style) }, // our own file
	"prose": Prose,
}).ParseFS(templateFiles, "*.html"))

var quotedCode = regexp.MustCompile("`([^`]+)`")

// Prose escapes a message, and sets what it has between backticks as code.
func Prose(message string) template.HTML {
	return template.HTML(quotedCode.ReplaceAllString(template.HTMLEscapeString(message), "<code>$1</code>"))
}

// Job is a job's status with the sketch of its evaluations.
type Job struct {
	Status *atollv1.Job
	Sketch *Sketch
}

type pageView struct {
	Jobs    []jobView
	Overlay *group // nil for one job
	Goal    string // what the jobs' goals are called
}

type jobView struct {
	Overview
	Color                        chart.Color
	Setup, Search                string
	Goal, Heading                string // the goal's name, within a sentence and at its start
	ExactBest, Found             string
	Unmeasured                   bool
	Verdict, Trend               string
	Advice, Notes, IntervalNotes []string
	Fit                          *fitView
	Correlations                 correlationsView
	Convergence, Scatter, Lines  group
	Variables                    variablesView
	Workers                      workersView
	Failures                     failuresView
}

// Write writes a whole HTML page that needs no other file, no script and no network.
func Write(w io.Writer, jobs []Job) error { return render(w, "page", jobs) }

// Body writes the same as part of another page, which must include Style.
func Body(w io.Writer, jobs []Job) error { return render(w, "body", jobs) }

func render(w io.Writer, name string, jobs []Job) error {
	if len(jobs) == 0 || len(jobs) > MaxJobs {
		return fmt.Errorf("a report takes 1 to %d jobs, got %d", MaxJobs, len(jobs))
	}
	var page pageView
	var curves []curve
	for i, j := range jobs {
		view := j.view(len(jobs))
		view.Color = palette[i]
		page.Jobs = append(page.Jobs, view)
		curves = append(curves, curve{key{palette[i], view.ID}, 2, j.Sketch, j.records()})
	}
	if len(jobs) > 1 {
		page.Overlay, page.Goal = new(convergence(curves)), goalOf(curves)
	}
	return templates.ExecuteTemplate(w, name, page)
}

// view draws a job that shares its page with others, itself included.
func (j Job) view(sharing int) jobView {
	sk := j.Sketch
	v := jobView{
		Overview: OverviewOf(j.Status), Setup: setup(sk.spec), Search: search(sk.spec),
		Goal: describe.Goal(sk.spec), Heading: j.heading(),
		Notes:         j.Status.GetNotes(),
		IntervalNotes: describe.IntervalNotes(j.Status, sk.spec),
		Correlations:  correlations(j.Status.GetBest().GetFit(), inputsOf(sk.spec)),
		Fit:           j.fit(pageFitPlots / sharing),
		Convergence:   convergence(j.islandCurves(max(len(palette), maxIslands/sharing))),
		Variables:     j.variables(pageVariableRows / sharing),
		Workers:       sk.activity.view(pageWorkerRows / sharing),
		Failures:      sk.failures(pageCauses / sharing),
	}
	if drawn := len(v.Convergence.Legend) - 1; drawn > 0 && int(sk.spec.GetIslands().GetCount()) > drawn {
		v.Convergence.Note = fmt.Sprintf("Only the first %d islands have lines of their own.", drawn)
	}
	v.Verdict, v.Trend = j.trend()
	v.Advice = describe.Advice(j.Status, sk.spec)
	v.Scatter = j.scatter(v.Variables.ranked, pagePanels/sharing)
	v.Lines = j.parallel(v.Variables.ranked)
	if best := j.Status.GetBest(); best != nil {
		v.ExactBest, v.Found, v.Unmeasured = number.Format(best.GetValue()), describe.Origin(best), describe.Unmeasured(best)
	}
	return v
}
