package dispatch_test

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/cluster/dispatch"
	"github.com/atoll-opt/atoll/internal/job/journal"
	"github.com/atoll-opt/atoll/internal/job/state"
	"github.com/atoll-opt/atoll/internal/study"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// world is a cluster on a simulated clock: a Core, its store, and workers.
type world struct {
	t      testing.TB
	seed   uint64
	random *rand.Rand
	now    time.Time
	agenda []event
	delay  func() time.Duration // of a message
	think  func() time.Duration // of a study's step, or its replay

	core      *dispatch.Core // nil while the coordinator is down
	links     map[string]*link
	jobs      map[string]*storedJob
	workers   []*simWorker
	setAside  []string
	duplicate float64 // the chance that a result arrives twice

	// Until these times there is no licence, and every run is handed back, or fails.
	retryUntil, failUntil time.Time
	mostAlive             int
}

type event struct {
	at time.Time
	do func()
}

// storedJob survives a crash up to its last commit.
type storedJob struct {
	spec      *atollv1.JobSpec
	status    *atollv1.Job
	entries   []journal.Entry
	committed int
	live      *dispatch.Job
	study     *study.Study
	stepping  bool
	retry     bool // its failed points, when it is next restored
}

func newWorld(t testing.TB, seed uint64) *world {
	w := &world{
		t: t, seed: seed, random: rand.New(rand.NewPCG(seed, 0)), now: time.Unix(1e9, 0), jobs: map[string]*storedJob{},
		delay: func() time.Duration { return 100 * time.Microsecond }, think: func() time.Duration { return 0 },
	}
	w.start()
	w.every(100*time.Millisecond, w.commit)
	w.every(250*time.Millisecond, func() { w.core.Tick(w.now) })
	return w
}

func (w *world) after(d time.Duration, do func()) { w.at(w.now.Add(d), do) }

// at keeps the order of events that fall on one instant.
func (w *world) at(when time.Time, do func()) {
	i, _ := slices.BinarySearchFunc(w.agenda, when, func(e event, when time.Time) int { return cmp.Or(e.at.Compare(when), -1) })
	w.agenda = slices.Insert(w.agenda, i, event{when, do})
}

func (w *world) every(d time.Duration, do func()) {
	w.after(d, func() {
		if w.core != nil {
			do()
		}
		w.every(d, do)
	})
}

func (w *world) runUntil(done func() bool) {
	w.t.Helper()
	for limit := w.now.Add(48 * time.Hour); !done(); {
		next := w.agenda[0]
		if w.agenda, w.now = w.agenda[1:], next.at; w.now.After(limit) {
			w.t.Fatal("the cluster is stuck")
		}
		next.do()
	}
}

func (w *world) runFor(d time.Duration) {
	over := false
	w.after(d, func() { over = true })
	w.runUntil(func() bool { return over })
}

// finish runs until the end of a job is stored.
func (w *world) finish(id string) *atollv1.Job {
	w.t.Helper()
	w.runUntil(func() bool { return !state.Unfinished(w.jobs[id].status) })
	return w.jobs[id].status
}

func (w *world) submit(id string, s *atollv1.JobSpec) {
	w.jobs[id] = &storedJob{spec: s, status: &atollv1.Job{Id: id, State: atollv1.JobState_JOB_STATE_RUNNING}}
	w.restore(id)
}

func (w *world) restore(id string) {
	w.t.Helper()
	stored := w.jobs[id]
	var err error
	stored.study, err = study.Open(stored.status, stored.spec, func(yield func(journal.Entry) error) (err error) {
		for _, e := range stored.entries {
			err = errors.Join(err, yield(e))
		}
		return err
	})
	if err != nil {
		w.t.Fatal(err)
	}
	stored.live, stored.stepping = dispatch.NewJob(stored.status, stored.spec), false
	stored.status = stored.live.Status(w.now)
	w.core.Add(stored.live)
	if stored.retry {
		w.core.RetryFailed(stored.live, w.now)
		stored.retry = false
	}
	w.drive(stored)
}

// drive does what a job's driver does.
func (w *world) drive(stored *storedJob) {
	if stored.stepping {
		return
	}
	core, j := w.core, stored.live
	in, due := core.Input(j, w.now)
	if !due {
		return
	}
	stored.stepping = true
	ready := stored.study.Step(in)
	finish := func() {
		if w.core == core && core.Stepped(j, ready, w.now) {
			stored.stepping = false
			w.drive(stored)
		}
	}
	if took := w.think(); took > 0 {
		w.after(took, finish)
	} else {
		finish()
	}
}

func (w *world) Wake(j *dispatch.Job) {
	core := w.core
	w.after(0, func() {
		if w.core == core {
			w.drive(w.jobs[j.ID()])
		}
	})
}

func (w *world) status(id string) *atollv1.Job { return w.core.Status(w.jobs[id].live, w.now) }

func (w *world) start() {
	roster := slices.Sorted(maps.Keys(w.links))
	w.core, w.links = dispatch.New(w, w.random.Uint64()), map[string]*link{}
	w.core.Expect(roster, w.now.Add(3*time.Second))
	for _, id := range slices.Sorted(maps.Keys(w.jobs)) {
		if state.Unfinished(w.jobs[id].status) {
			w.restore(id)
		}
	}
}

// restart kills the coordinator, which loses all since its last commit.
func (w *world) restart(downFor time.Duration) {
	if w.core == nil {
		return
	}
	w.core = nil
	for _, stored := range w.jobs {
		stored.entries = stored.entries[:stored.committed]
	}
	for _, worker := range w.workers {
		worker.cutOff(0, 0)
	}
	w.after(downFor, w.start)
}

// pause stops the coordinator and its workers together, as Ctrl-Z stops `atoll run`.
func (w *world) pause(d time.Duration) {
	for i := range w.agenda {
		w.agenda[i].at = w.agenda[i].at.Add(d)
	}
	for _, worker := range w.workers {
		if l := worker.link; l != nil {
			l.toWorker, l.toCoordinator = l.toWorker.Add(d), l.toCoordinator.Add(d)
		}
	}
	w.now, w.failUntil = w.now.Add(d), w.failUntil.Add(d)
}

func (w *world) commit() {
	for _, stored := range w.jobs {
		if state.Unfinished(stored.status) && (!stored.live.Opening() || w.core.Job(stored.live.ID()) == nil) {
			stored.committed, stored.status = len(stored.entries), stored.live.Status(w.now)
		}
	}
	for _, instance := range slices.Sorted(maps.Keys(w.links)) {
		l := w.links[instance]
		recorded, _ := l.seen.Recorded()
		duplicates, _ := slices.BinarySearch(l.duplicates, recorded)
		if recorded -= int64(duplicates); l.acknowledged < recorded {
			l.acknowledged = recorded
			w.Send(l.seen, &atollv1.WorkResponse{Message: &atollv1.WorkResponse_Stored{Stored: &atollv1.Stored{Results: recorded}}})
		}
	}
}

// evaluations lists the stored evaluations that count, in id order, without what varies from run to run.
func (w *world) evaluations() []string {
	stored := w.jobs["job"]
	var lines []string
	retried := journal.Retried{}
	for _, entry := range stored.entries[:stored.committed] {
		retried.Add(entry)
	}
	list := journal.CutoffOf(stored.status).Filter(retried.Filter(func(batch *atollv1.Evaluations) error {
		for i := range batch.GetIslands() {
			e := journal.Slice(batch, i, i+1)
			lines = append(lines, fmt.Sprintf("%06d %v %v %v", e.GetFirst(), e.GetIslands(), e.GetX(), e.GetValues()))
		}
		return nil
	}))
	for _, entry := range stored.entries[:stored.committed] {
		if entry.Told != nil {
			_ = list(entry.Told)
		}
	}
	slices.Sort(lines)
	return lines
}

func (w *world) Send(to *dispatch.Worker, message *atollv1.WorkResponse) {
	l := to.Link.(*link)
	l.carry(&l.toWorker, func() { l.worker.obey(message) })
}

func (w *world) Record(j *dispatch.Job, report *study.Report) {
	w.jobs[j.ID()].entries = append(w.jobs[j.ID()].entries, report.Entries...)
}

func (w *world) SetAside(worker *dispatch.Worker, _ string) {
	w.setAside = append(w.setAside, worker.Name())
}

// link is a stream: it keeps order, and once broken loses all that is on it.
type link struct {
	worker                  *simWorker
	core                    *dispatch.Core
	seen                    *dispatch.Worker
	broken                  bool
	toWorker, toCoordinator time.Time
	received, acknowledged  int64
	duplicates              []int64 // the places of those results that the worker sent only once
}

func (l *link) carry(last *time.Time, deliver func()) {
	w := l.worker.world
	if arrival := w.now.Add(w.delay()); arrival.After(*last) {
		*last = arrival
	}
	w.at(*last, func() {
		if !l.broken {
			deliver()
		}
	})
}

func (w *world) join(l *link, hello *atollv1.Hello) {
	var err error
	if l.seen, err = dispatch.NewWorker(hello, "", w.now); err != nil {
		w.t.Fatal(err)
	}
	l.seen.Link = l
	if old := w.links[hello.GetInstance()]; old != nil {
		w.core.Drain(old.seen)
		defer w.core.Leave(old.seen, false, w.now)
	}
	w.links[hello.GetInstance()] = l
	w.core.Join(l.seen, hello.GetHolding(), w.now)
}

func (w *world) receive(l *link, result *atollv1.Result) {
	if err := w.core.Result(l.seen, proto.CloneOf(result), w.now); err != nil {
		w.t.Fatal(err)
	}
	l.received++
	if w.random.Float64() < w.duplicate {
		if err := w.core.Result(l.seen, result, w.now); !errors.Is(err, dispatch.ErrNotAsked) {
			w.t.Fatalf("a duplicate result gave %v", err)
		}
		l.duplicates = append(l.duplicates, l.received)
		l.received++
	}
}

// notice is the coordinator finding that a link is broken.
func (w *world) notice(l *link) {
	if l.seen != nil && w.core == l.core && w.links[l.seen.Instance()] == l {
		delete(w.links, l.seen.Instance())
		w.core.Leave(l.seen, true, w.now)
	}
}
