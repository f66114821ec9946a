// Package coordinator runs jobs: it keeps them in a state folder, hands their
// candidates to workers, and serves the gRPC services of package atollv1.
package coordinator

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"

	"github.com/atoll-opt/atoll/internal/cluster/bundle"
	"github.com/atoll-opt/atoll/internal/cluster/dispatch"
	"github.com/atoll-opt/atoll/internal/cluster/store"
	"github.com/atoll-opt/atoll/internal/job/state"
)

const (
	tickInterval = 50 * time.Millisecond
	// clockInterval is how often a job's running time is stored while no result comes.
	clockInterval = 5 * time.Second
)

// Config describes a coordinator.
type Config struct {
	// StateDir holds the store and the credentials. One process may use it at a time.
	StateDir string
	// Resume continues every unfinished job of the state folder, each as soon as it has been replayed in
	// the background, and sets aside those that cannot be restored. Otherwise each waits for a ResumeJob call.
	Resume bool
	// FilesSize is the most bytes that the files of sent jobs may take. Default: [DefaultFilesSize].
	FilesSize int64
	// Logger defaults to none.
	Logger hclog.Logger
}

// Coordinator is a running coordinator. It is reached through [Coordinator.Conn],
// and over the network once [Coordinator.Serve] is called.
type Coordinator struct {
	dir   string
	log   hclog.Logger
	store *store.Store
	conn  *grpc.ClientConn

	shelf     bundle.Shelf
	filesSize int64

	// admin orders the calls that start, change, end or delete jobs, and the sweeps of the shelf. Take it
	// before mu, and never wait for a study with it.
	admin sync.Mutex

	mu             sync.Mutex
	core           *dispatch.Core
	sessions       map[string]*session // by instance
	drivers        map[string]*driver  // by job
	unacknowledged map[*session]bool
	unstored       *unstored
	arriving       map[*bundle.Manifest]bool // the bundles of open SendFiles streams
	servers        []*grpc.Server
	closing        bool
	quiet          bool // it is closing, and no more results can come

	committer         committer
	life              context.Context // ends as it begins to close
	endLife           context.CancelFunc
	routines, studies sync.WaitGroup
}

// Open takes hold of the state folder and starts a coordinator.
func Open(config Config) (*Coordinator, error) {
	s, err := store.Open(config.StateDir)
	if err != nil {
		return nil, err
	}
	c := &Coordinator{
		dir: config.StateDir, log: config.Logger, store: s,
		shelf: bundle.StateShelf(config.StateDir), filesSize: cmp.Or(config.FilesSize, DefaultFilesSize), arriving: map[*bundle.Manifest]bool{},
		sessions: map[string]*session{}, drivers: map[string]*driver{}, unacknowledged: map[*session]bool{},
		unstored: newUnstored(), committer: newCommitter(),
	}
	if c.log == nil {
		c.log = hclog.NewNullLogger()
	}
	if s.Recreated {
		c.log.Warn("the state folder has lost its database, so it starts without its earlier jobs", "state", c.dir)
	}
	c.core = dispatch.New(orders{c}, rand.Uint64())
	c.life, c.endLife = context.WithCancel(context.Background())
	go c.commitLoop()
	c.routines.Go(func() { c.tickLoop(c.life) })
	if err = c.serveLocally(); err == nil && config.Resume {
		err = c.resumeUnfinished(c.life)
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// Conn returns a connection within the process, with the rights of an admin. It opens no port.
func (c *Coordinator) Conn() grpc.ClientConnInterface { return c.conn }

// Done is closed when the coordinator can store nothing more: its disk has failed,
// its store was deleted or taken over, or it was closed. Close then returns the cause.
func (c *Coordinator) Done() <-chan struct{} { return c.committer.done }

// Close stores all that has arrived, and lets go of the state folder. Unfinished
// jobs stay so, and workers keep what they are computing for the next coordinator.
func (c *Coordinator) Close() error {
	c.mu.Lock()
	already := c.closing
	c.closing = true
	servers := c.servers
	c.mu.Unlock()
	if already {
		return nil
	}
	c.endLife()
	for _, server := range servers {
		server.Stop() // GracefulStop would wait for the workers' streams for ever
	}
	if c.conn != nil {
		_ = c.conn.Close()
	}
	c.routines.Wait()

	c.mu.Lock()
	c.quiet = true
	for _, d := range c.drivers {
		signal(d.wake)
	}
	c.mu.Unlock()
	c.studies.Wait()
	close(c.committer.stop)
	<-c.committer.done
	return errors.Join(c.committer.err, c.store.Close())
}

func (c *Coordinator) resumeUnfinished(ctx context.Context) error {
	c.admin.Lock()
	defer c.admin.Unlock()
	jobs, err := c.store.Jobs(ctx)
	if err != nil {
		return err
	}
	for _, job := range jobs {
		if !state.Unfinished(job) {
			continue
		}
		_, s, cause := c.store.Job(ctx, job.GetId())
		if cause == nil {
			_, cause = c.launch(job, s, false)
		}
		if cause == nil {
			continue
		}
		// If the fault is the whole store's, this fails too.
		if err := c.setAside(job, cause); err != nil {
			return err
		}
	}
	return nil
}

func (c *Coordinator) tickLoop(ctx context.Context) {
	ticks, clocks := time.NewTicker(tickInterval), time.NewTicker(clockInterval)
	defer ticks.Stop()
	defer clocks.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks.C:
			c.mu.Lock()
			c.core.Tick(time.Now())
			c.mu.Unlock()
		case <-clocks.C:
			c.mu.Lock()
			c.storeClocks()
			c.mu.Unlock()
		}
	}
}

// storeClocks needs c.mu.
func (c *Coordinator) storeClocks() {
	c.toStore() // with no job running, the commit still checks that the store is there
	for _, j := range c.core.Jobs() {
		if !j.Opening() {
			c.touch(j)
		}
	}
}
