package coordinator_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"path/filepath"
	"testing"

	"github.com/hashicorp/go-hclog"
	"go.uber.org/goleak"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/coordinator"
	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/internal/cluster/join"
	"github.com/atoll-opt/atoll/internal/job/journal"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// cluster is a coordinator on loopback, with TLS and a real store.
type cluster struct {
	atollv1.JobServiceClient
	t           testing.TB
	ctx         context.Context
	dir         string
	network     coordinator.Network
	coordinator *coordinator.Coordinator
}

func newCluster(t *testing.T, network coordinator.Network) *cluster {
	t.Parallel()
	return startCluster(t, network)
}

func startCluster(t testing.TB, network coordinator.Network) *cluster {
	ctx, cancel := context.WithTimeout(t.Context(), atolltest.Patience)
	t.Cleanup(cancel)
	c := &cluster{t: t, ctx: ctx, dir: t.TempDir(), network: network}
	c.start()
	t.Cleanup(c.stop)
	return c
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (c *cluster) start() {
	c.coordinator = must(coordinator.Open(coordinator.Config{StateDir: c.dir, Resume: true}))
	if err := c.coordinator.Serve(must(net.Listen("tcp", "127.0.0.1:0")), c.network); err != nil {
		c.t.Fatal(err)
	}
	c.JobServiceClient = atollv1.NewJobServiceClient(c.dial(c.joinFile(join.AdminFile)))
}

func (c *cluster) stop() {
	if err := c.coordinator.Close(); err != nil {
		c.t.Error(err)
	}
}

func (c *cluster) joinFile(name string) join.File { return must(join.Read(filepath.Join(c.dir, name))) }

func (c *cluster) dial(file join.File) *grpc.ClientConn {
	conn := must(file.Dial())
	c.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

type function = func(context.Context, worker.Point) (float64, error)

func bowl(_ context.Context, p worker.Point) (float64, error) {
	return (p.Float("a")-1)*(p.Float("a")-1) + p.Float("b")*p.Float("b"), nil
}

// addWorker offers f as "model". The channel gives the error of Run.
func (c *cluster) addWorker(config worker.Config, f function) <-chan error {
	if config.Logger = hclog.NewNullLogger(); config.JoinFile == "" {
		config.JoinFile = filepath.Join(c.dir, join.WorkerFile)
	}
	if f != nil {
		config.Objectives = []worker.Objective{worker.Func("model", f)}
	}
	ctx, stop := context.WithCancel(c.ctx)
	returned := make(chan error, 1)
	go func() {
		returned <- worker.Run(ctx, config)
		close(returned)
	}()
	c.t.Cleanup(func() {
		stop()
		if err := <-returned; err != nil {
			c.t.Error(err)
		}
	})
	return returned
}

func (c *cluster) awaitWorkers(n int) {
	atolltest.Eventually(c.t, fmt.Sprint(n, " workers"), func() bool {
		return len(must(c.ListWorkers(c.ctx, &atollv1.ListWorkersRequest{})).GetWorkers()) == n
	})
}

func job(algorithm string, evaluations int64) *atollv1.JobSpec {
	return &atollv1.JobSpec{
		Name: "job", Objective: &atollv1.Objective{Name: "model"}, Seed: proto.Uint64(1),
		Variables: []*atollv1.Variable{{Name: "a", Min: -5, Max: 5}, {Name: "b", Min: -5, Max: 5}},
		Algorithm: &atollv1.Algorithm{Name: algorithm}, Stop: &atollv1.Stop{Evaluations: evaluations},
	}
}

func (c *cluster) submit(s *atollv1.JobSpec) string {
	return must(c.SubmitJob(c.ctx, &atollv1.SubmitJobRequest{Spec: s})).GetJob().GetId()
}

// watch returns the job's status once it satisfies until, or has ended.
func (c *cluster) watch(id string, until func(*atollv1.Job) bool) *atollv1.Job {
	ctx, cancel := context.WithCancel(c.ctx)
	defer cancel()
	stream := must(c.WatchJob(ctx, &atollv1.WatchJobRequest{Job: id}))
	for {
		if job := must(stream.Recv()).GetJob(); job.GetState() != atollv1.JobState_JOB_STATE_RUNNING || until(job) {
			return job
		}
	}
}

func (c *cluster) finish(id string) *atollv1.Job {
	return c.watch(id, func(*atollv1.Job) bool { return false })
}

func (c *cluster) evaluations(id string) (lines []string) {
	stream := must(c.ReadEvaluations(c.ctx, &atollv1.ReadEvaluationsRequest{Job: id}))
	for {
		r, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return lines
		}
		e := must(r, err).GetEvaluations()
		if e.GetFirst() != int64(len(lines))+1 {
			c.t.Fatalf("evaluation %d follows %d", e.GetFirst(), len(lines))
		}
		for i := range e.GetIslands() {
			one := journal.Slice(e, i, i+1)
			lines = append(lines, fmt.Sprint(one.GetX(), one.GetValues()))
		}
	}
}
