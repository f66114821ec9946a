// Package progress shows a job in a terminal or a log: a live bar or an
// occasional line while it runs, and a summary when it ends.
package progress

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Plain lines thin out as a job goes on, so that a week's log stays readable.
const (
	firstLineGap = 2 * time.Second
	maxLineGap   = 5 * time.Minute
)

// Display follows one job. It is safe for concurrent use.
type Display struct {
	// ResumeCommand, if set before the first Update, takes the place of `atoll resume ID` in hints. It is
	// for a coordinator that no other process can reach.
	ResumeCommand string

	out    io.Writer
	spec   *atollv1.JobSpec
	screen screen
	goal   string                 // what the best value is called
	status atomic.Pointer[status] // apart from mu, since mpb reads it while Write waits for mpb

	mu        sync.Mutex
	bars      *mpb.Progress // nil without a terminal, and once closed
	bar       *mpb.Bar
	forecast  forecast
	noted     map[string]bool
	nextLine  time.Time
	lineGap   time.Duration
	lastAlert string // on the last plain line
}

// New starts a display on w: a live bar if that is a terminal, or else plain lines.
func New(w io.Writer, spec *atollv1.JobSpec) *Display {
	return newDisplay(w, spec, screenOf(w))
}

func newDisplay(w io.Writer, spec *atollv1.JobSpec, s screen, options ...mpb.ContainerOption) *Display {
	d := &Display{
		out: w, spec: spec, screen: s, goal: "best", noted: map[string]bool{},
		nextLine: time.Now().Add(firstLineGap), lineGap: firstLineGap,
	}
	if spec.GetGoal() != "" {
		d.goal += " " + describe.Goal(spec)
	}
	if spec.GetMaximize() {
		d.goal += " (max)"
	}
	if s.live {
		d.bars = mpb.New(append(options, mpb.WithOutput(w))...)
		// Add fails only on a container that has been shut down.
		d.bar, _ = d.bars.Add(0, mpb.BarFillerFunc(d.drawBar), mpb.BarFillerTrim(),
			mpb.BarBtmExtender(d.rowBelow(0), d.rowBelow(1), d.rowBelow(2), d.rowBelow(3), d.rowBelow(4)))
	}
	return d
}

// Update shows the job's latest status. The caller must not change job afterwards.
func (d *Display) Update(job *atollv1.Job) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.screen.live && d.status.Load() == nil {
		_, _ = fmt.Fprintf(d.writer(), "Job %s, seed %d\n", describe.Line(job.GetId()), job.GetSeed())
	}
	for _, note := range job.GetNotes() {
		if !d.noted[note] {
			d.noted[note] = true
			printNote(d.writer(), note, d.screen)
		}
	}
	now := &status{
		job: job, spec: d.spec, goal: d.goal, ends: strings.Join(describe.FrontRanges(job, d.spec), ", "),
		command: d.ResumeCommand, secondsLeft: d.forecast.secondsLeft(job),
	}
	d.status.Store(now)
	if !d.screen.live && job.GetState() == atollv1.JobState_JOB_STATE_RUNNING {
		d.printLine(now)
	}
}

// Notes prints a job's notes, for a command that has shown no Display.
func Notes(w io.Writer, job *atollv1.Job) {
	for _, note := range job.GetNotes() {
		printNote(w, note, screenOf(w))
	}
}

func printNote(w io.Writer, note string, on screen) {
	_, _ = fmt.Fprintln(w, strings.Join(wrap("note: "+describe.Line(note), on.width), "\n"))
}

func (d *Display) printLine(s *status) {
	if time.Now().Before(d.nextLine) {
		return
	}
	d.lineGap = min(d.lineGap*3/2, maxLineGap)
	d.nextLine = time.Now().Add(d.lineGap)
	_, _ = fmt.Fprintln(d.out, s.plainLine())
	if alert := s.alert(); alert != d.lastAlert {
		d.lastAlert = alert
		if alert != "" {
			_, _ = fmt.Fprintln(d.out, alert)
		}
	}
}

// Write prints whole lines, such as those of a log, above the bar.
func (d *Display) Write(p []byte) (int, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.writer().Write(p)
}

func (d *Display) writer() io.Writer {
	if d.bars != nil {
		return d.bars
	}
	return d.out
}

// Close takes the bar off the screen. Write still works afterwards.
func (d *Display) Close() {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.bars != nil {
		d.bar.Abort(true)
		d.bars.Wait()
		d.bars = nil
	}
}

func (d *Display) drawBar(w io.Writer, stat decor.Statistics) error {
	s := d.status.Load()
	if s == nil {
		return nil
	}
	// The last column stays empty, as some terminals wrap a full line.
	return s.drawBar(w, stat.AvailableWidth-1, d.screen)
}

// rowBelow draws one of the rows under the bar: mpb takes one row from a filler.
func (d *Display) rowBelow(row int) mpb.BarFillerFunc {
	return func(w io.Writer, stat decor.Statistics) error {
		s := d.status.Load()
		if s == nil {
			return nil
		}
		rows := s.rowsBelow(stat.AvailableWidth-1, d.screen)
		if row >= len(rows) {
			return nil
		}
		_, err := fmt.Fprintln(w, rows[row])
		return err
	}
}
