// Package worker evaluates candidates for an Atoll coordinator from inside a
// simulator's own program. Offer a function by name and call [Run]; a job file
// whose objective has that name is then served.
package worker

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"

	"github.com/atoll-opt/atoll/internal/cluster/join"
	"github.com/atoll-opt/atoll/internal/cluster/wire"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Config describes a worker. Only Objectives, or OpenSent, is required.
type Config struct {
	Objectives []Objective
	// OpenSent, if set, makes this worker take every job whose files were sent, as
	// `atoll worker --accept-jobs` does. It is like an Objective's Open, and may use
	// conn until it returns, to fetch the job's bundle. ctx ends if the job or the worker does.
	OpenSent func(ctx context.Context, conn grpc.ClientConnInterface, job *atollv1.Problem) (Evaluator, error)
	// JoinFile is the coordinator's worker.join, read again at each reconnection.
	// Default: $ATOLL_JOIN, then .atoll/worker.join.
	JoinFile string
	// Conn, if set, is used in place of JoinFile. Run does not close it.
	Conn grpc.ClientConnInterface
	// Slots is how many evaluations run at once. Default: one a CPU.
	Slots int
	// Name is shown in lists and reports. Default: the host and the process id.
	Name string
	// Drain, once closed, makes Run finish and deliver what it has, and return.
	Drain <-chan struct{}
	// IdleExit, if set, drains the worker when it has had no work for so long.
	IdleExit time.Duration
	// SaveDir is the folder for results that the coordinator has not taken. Any worker
	// with the same folder delivers them later. Default: JoinFile's, or with Conn, none.
	// If it cannot be written, a folder under the system's temporary one stands in.
	SaveDir string
	// Logger defaults to standard error.
	Logger hclog.Logger
}

// Run serves jobs until the worker has drained or ctx ends, which cancels the
// evaluations under way. Either way it returns nil.
//
// It waits for the join file and the coordinator, and goes on computing while
// the coordinator is away. It returns an error if config is invalid or the
// coordinator will never accept this worker.
func Run(ctx context.Context, config Config) error {
	w, err := newWorker(config)
	if err != nil {
		return err
	}
	// The link outlives ctx a little, to deliver what has finished.
	linkCtx, hangUp := context.WithCancel(context.WithoutCancel(ctx))
	defer hangUp()
	var linkErr error
	linkDone := make(chan struct{})
	go func() {
		defer close(linkDone)
		linkErr = w.stayConnected(linkCtx)
	}()

	w.closing.Go(func() { w.keepSaved(linkCtx) })

	w.work(ctx, linkDone)
	w.closeEvaluators()
	w.leave(linkDone)
	hangUp()
	<-linkDone
	w.release()
	return linkErr
}

type worker struct {
	config     Config
	log        hclog.Logger
	instance   string
	objectives map[wire.Offer]Objective
	queue      chan *task // to the slots
	numbers    slotNumbers
	changed    chan struct{} // tells await to look again
	closing    sync.WaitGroup
	saved      []string // its files of results; only save uses this

	// sending orders the messages of the stream. Take it before mu.
	sending sync.Mutex
	stream  workStream // nil between connections

	mu       sync.Mutex
	jobs     map[string]*job
	running  map[uint64]*task
	finished []*task // not yet acknowledged as stored, in the order sent
	stored   int64   // results of this stream that are
	// welcomed is whether the coordinator has accepted the present stream.
	welcomed          bool
	draining, leaving bool
	delivering        bool // saved results are on their way
	evaluatorsClosing int
	lastWork          time.Time
}

func newWorker(config Config) (*worker, error) {
	host, _ := os.Hostname()
	config.Name = cmp.Or(config.Name, fmt.Sprintf("%s-%d", cmp.Or(host, "worker"), os.Getpid()))
	config.Name = strings.ToValidUTF8(config.Name, "?")
	config.Slots = cmp.Or(config.Slots, runtime.GOMAXPROCS(0))
	config.JoinFile = join.Path(config.JoinFile, join.WorkerFile)
	if config.SaveDir == "" && config.Conn == nil {
		config.SaveDir = filepath.Dir(config.JoinFile)
	}
	if config.Logger == nil {
		config.Logger = hclog.New(&hclog.LoggerOptions{Name: "atoll"})
	}
	if config.Slots < 1 || config.Slots > wire.MaxSlots {
		return nil, fmt.Errorf("slots must be from 1 to %d, got %d", wire.MaxSlots, config.Slots)
	}
	if len(config.Objectives) == 0 && config.OpenSent == nil {
		return nil, errors.New("a worker needs at least one objective")
	}
	objectives, err := byOffer(config.Objectives)
	if err != nil {
		return nil, err
	}
	return &worker{
		config:     config,
		log:        config.Logger,
		instance:   rand.Text(),
		objectives: objectives,
		queue:      make(chan *task, config.Slots),
		changed:    make(chan struct{}, 1),
		jobs:       map[string]*job{},
		running:    map[uint64]*task{},
		lastWork:   time.Now(),
	}, nil
}

func byOffer(objectives []Objective) (map[wire.Offer]Objective, error) {
	offers := map[wire.Offer]Objective{}
	for _, objective := range objectives {
		offer := wire.Offer{Name: objective.Name, Version: objective.Version}
		if objective.Name == "" || objective.Open == nil {
			return nil, fmt.Errorf("objective %q needs a Name and an Open function; worker.Func sets both", offer)
		}
		if _, twice := offers[offer]; twice {
			return nil, fmt.Errorf("objective %q is offered twice", offer)
		}
		offers[offer] = objective
	}
	return offers, nil
}

type workStream = grpc.BidiStreamingClient[atollv1.WorkRequest, atollv1.WorkResponse]
