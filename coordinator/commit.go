package coordinator

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/atoll-opt/atoll/internal/cluster/dispatch"
	"github.com/atoll-opt/atoll/internal/cluster/store"
	"github.com/atoll-opt/atoll/internal/job/state"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const (
	// commitInterval is the least time from one commit's start to the next. It
	// groups a fast job's results; a lone result is committed at once.
	commitInterval = 40 * time.Millisecond
	// Results are not read from workers while maxUnstoredBytes wait for a slow disk.
	maxUnstoredBytes = 16 << 20
)

var errClosed = errors.New("the coordinator has stopped")

// unstored is what the next commit will hold. It is guarded by Coordinator.mu.
type unstored struct {
	jobs   map[*dispatch.Job]*store.Update
	roster map[string]bool
	bytes  int
	dirty  bool
	stored chan struct{} // closed once it is
}

func newUnstored() *unstored {
	return &unstored{
		jobs: map[*dispatch.Job]*store.Update{}, roster: map[string]bool{}, stored: make(chan struct{}),
	}
}

// committer is the goroutine that writes, off the dispatch path.
type committer struct {
	wake, hurry chan struct{}
	stop, done  chan struct{}
	err         error // set before done is closed
}

func newCommitter() committer {
	return committer{
		wake: make(chan struct{}, 1), hurry: make(chan struct{}, 1),
		stop: make(chan struct{}), done: make(chan struct{}),
	}
}

// toStore returns the next commit, and sees that it happens. It needs c.mu.
func (c *Coordinator) toStore() *unstored {
	if !c.unstored.dirty {
		c.unstored.dirty = true
		signal(c.committer.wake)
	}
	return c.unstored
}

// touch has j's status stored by the next commit. It needs c.mu.
func (c *Coordinator) touch(j *dispatch.Job) *store.Update {
	next := c.toStore()
	update := next.jobs[j]
	if update == nil {
		update = &store.Update{}
		next.jobs[j] = update
	}
	return update
}

// flush returns once all that the studies have reported so far is stored.
func (c *Coordinator) flush(ctx context.Context) error {
	c.mu.Lock()
	stored := c.toStore().stored
	c.mu.Unlock()
	signal(c.committer.hurry)
	select {
	case <-stored:
		return nil
	case <-c.committer.done:
		return cmp.Or(c.committer.err, errClosed)
	case <-ctx.Done():
		return ctx.Err()
	}
}

// commitLoop stops at the first error: to go on would leave a gap in a journal.
func (c *Coordinator) commitLoop() {
	defer close(c.committer.done)
	for c.committer.err == nil {
		select {
		case <-c.committer.wake:
		case <-c.committer.stop:
			c.committer.err = c.commit()
			return
		}
		next := time.After(commitInterval)
		c.committer.err = c.commit()
		select {
		case <-next:
		case <-c.committer.hurry:
		case <-c.committer.stop:
		}
	}
}

func (c *Coordinator) commit() error {
	c.mu.Lock()
	batch, now := c.unstored, time.Now()
	c.unstored = newUnstored()
	changes := store.Changes{Roster: batch.roster}
	for j, update := range batch.jobs {
		update.Status = j.Status(now)
		if c.closing {
			state.Interrupted(update.Status)
		}
		changes.Jobs = append(changes.Jobs, *update)
	}
	acks := c.takeAcks()
	c.mu.Unlock()

	if err := c.store.Commit(context.Background(), changes); err != nil {
		return err
	}
	for s, results := range acks {
		s.post(&atollv1.WorkResponse{Message: &atollv1.WorkResponse_Stored{Stored: &atollv1.Stored{Results: results}}})
	}
	close(batch.stored)
	return nil
}

// takeAcks returns, for each stream that has news, how many of its results the commit at hand covers. It needs c.mu.
func (c *Coordinator) takeAcks() map[*session]int64 {
	acks := map[*session]int64{}
	for s := range c.unacknowledged {
		results, all := s.worker.Recorded()
		if results > s.acknowledged {
			acks[s], s.acknowledged = results, results
		}
		if all || s.left {
			delete(c.unacknowledged, s)
		}
	}
	return acks
}

// signal wakes whoever waits on a channel with room for one, without waiting itself.
func signal(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}
