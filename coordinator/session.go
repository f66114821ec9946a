package coordinator

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"

	"github.com/atoll-opt/atoll/internal/cluster/dispatch"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const maxWorkers = 20_000

type workStream = grpc.BidiStreamingServer[atollv1.WorkRequest, atollv1.WorkResponse]

// session is one worker's stream. The handler's goroutine sends, and another receives.
type session struct {
	worker *dispatch.Worker
	remote bool
	end    context.CancelCauseFunc

	// Guarded by Coordinator.mu.
	acknowledged int64
	left         bool

	mu     sync.Mutex
	outbox []*atollv1.WorkResponse
	posted chan struct{}
}

// post queues a message. A frozen worker must not hold up its sender.
func (s *session) post(message *atollv1.WorkResponse) {
	s.mu.Lock()
	s.outbox = append(s.outbox, message)
	s.mu.Unlock()
	signal(s.posted)
}

func (s *session) sendLoop(ctx context.Context, stream workStream) error {
	var sending []*atollv1.WorkResponse
	for {
		select {
		case <-s.posted:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
		clear(sending)
		s.mu.Lock()
		sending, s.outbox = s.outbox, sending[:0]
		s.mu.Unlock()
		for _, message := range sending {
			if err := stream.Send(message); err != nil {
				return err
			}
		}
	}
}

type workerService struct {
	atollv1.UnimplementedWorkerServiceServer
	*Coordinator
	remote bool
}

func (c workerService) Work(stream workStream) error {
	first, err := stream.Recv()
	if err != nil {
		return err
	}
	address := "local"
	if p, ok := peer.FromContext(stream.Context()); ok && c.remote {
		address = p.Addr.String()
	}
	w, err := dispatch.NewWorker(first.GetHello(), address, time.Now())
	if err != nil {
		return status.Error(codes.InvalidArgument, err.Error())
	}
	ctx, end := context.WithCancelCause(context.Background())
	defer end(nil)
	s := &session{worker: w, remote: c.remote, end: end, posted: make(chan struct{}, 1)}
	w.Link = s
	// The handler cannot wait for the receiver, whose Recv ends only when the handler returns.
	if err := c.join(s, first.GetHello(), func() { c.leave(s, c.receiveLoop(ctx, s, stream)) }); err != nil {
		return err
	}
	if err := s.sendLoop(ctx, stream); !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

func (c *Coordinator) join(s *session, hello *atollv1.Hello, receive func()) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closing {
		return status.Error(codes.Unavailable, errClosed.Error())
	}
	if old := c.sessions[hello.GetInstance()]; old != nil {
		// It leaves after the new stream has claimed its candidates, so they go to no other.
		c.core.Drain(old.worker)
		defer c.remove(old, status.Error(codes.Aborted, "replaced by a newer stream of this worker"))
	} else if len(c.sessions) >= maxWorkers {
		return status.Errorf(codes.ResourceExhausted, "the coordinator takes at most %d workers", maxWorkers)
	}
	c.sessions[hello.GetInstance()] = s
	if s.remote {
		c.toStore().roster[hello.GetInstance()] = true
		c.log.Info("worker joined", "worker", s.worker.Name(), "slots", hello.GetSlots())
	}
	c.core.Join(s.worker, hello.GetHolding(), time.Now())
	c.routines.Go(receive)
	return nil
}

func (c *Coordinator) leave(s *session, cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.remove(s, cause)
}

// remove ends a session. The cause is io.EOF if the worker left in good order. It needs c.mu.
func (c *Coordinator) remove(s *session, cause error) {
	s.end(cause)
	// When it is the coordinator that goes, its workers stay on the roster, and blameless.
	if s.left || c.closing {
		return
	}
	s.left = true
	instance := s.worker.Instance()
	if c.sessions[instance] == s {
		delete(c.sessions, instance)
		if s.remote {
			c.toStore().roster[instance] = false
		}
	}
	code := status.Code(cause)
	orderly := errors.Is(cause, io.EOF) || code == codes.Aborted
	switch {
	case code == codes.Canceled: // all that gRPC tells of a dead connection
		c.log.Warn("worker lost", "worker", s.worker.Name(), "reason", "its connection closed or went silent")
	case !orderly:
		c.log.Warn("worker lost", "worker", s.worker.Name(), "reason", status.Convert(cause).Message())
	case s.remote && code != codes.Aborted:
		c.log.Info("worker left", "worker", s.worker.Name())
	}
	c.core.Leave(s.worker, !orderly && code != codes.InvalidArgument, time.Now())
}

func (c *Coordinator) receiveLoop(ctx context.Context, s *session, stream workStream) error {
	for {
		message, err := stream.Recv()
		if err != nil {
			return err
		}
		backlog, err := c.receive(s, message)
		if err != nil {
			return status.Error(codes.InvalidArgument, err.Error())
		}
		if backlog > maxUnstoredBytes {
			if err := c.flush(ctx); err != nil {
				return err
			}
		}
	}
}

// receive acts on a message, and returns how many bytes wait to be stored.
func (c *Coordinator) receive(s *session, message *atollv1.WorkRequest) (backlog int, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if s.left {
		return 0, nil
	}
	switch m := message.GetMessage().(type) {
	case *atollv1.WorkRequest_Result:
		if err := c.core.Result(s.worker, m.Result, time.Now()); errors.Is(err, dispatch.ErrNotAsked) {
			c.log.Debug("result ignored", "worker", s.worker.Name(), "reason", err)
		} else if err != nil {
			return 0, err
		}
		c.unacknowledged[s] = true
		c.toStore()
	case *atollv1.WorkRequest_Drain:
		c.core.Drain(s.worker)
	case *atollv1.WorkRequest_Hello:
		return 0, errors.New("a stream has only one Hello")
	}
	return c.unstored.bytes, nil
}
