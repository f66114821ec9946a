package worker

import (
	"context"
	"sync"
	"time"
)

// A timeout passes in steps, each of which counts as its planned length however
// late it ends. A pause therefore costs at most one step.
const (
	stepsInTimeout = 20
	shortestStep   = 10 * time.Millisecond
	longestStep    = 250 * time.Millisecond
)

// WithTimeout is like [context.WithTimeout], but time in which this process was
// stopped or the machine slept does not count. Its Deadline moves on by such time.
func WithTimeout(parent context.Context, d time.Duration) (context.Context, context.CancelFunc) {
	inner, cancel := context.WithCancelCause(parent)
	c := &pausable{Context: inner, done: make(chan struct{}), deadline: time.Now().Add(d)}
	go func() {
		defer close(c.done)
		c.wait(d)
		cancel(context.DeadlineExceeded)
	}()
	return c, func() {
		cancel(nil)
		<-c.done
	}
}

// pausable has a Done channel of its own, so that derived contexts ask it for their Err.
type pausable struct {
	context.Context
	done chan struct{}

	mu       sync.Mutex
	deadline time.Time
}

func (c *pausable) wait(left time.Duration) {
	usual := min(max(left/stepsInTimeout, shortestStep), longestStep)
	for extended := false; left > 0; {
		step, began := min(left, usual), time.Now()
		select {
		case <-time.After(step):
		case <-c.Context.Done():
			return
		}
		// What finished during a pause in the last step needs a moment to be noticed.
		if left -= step; left == 0 && !extended && time.Since(began) > step+longestStep {
			left, extended = longestStep, true
		}
		c.mu.Lock()
		c.deadline = time.Now().Add(left)
		c.mu.Unlock()
	}
}

func (c *pausable) Done() <-chan struct{} { return c.done }

func (c *pausable) Err() error {
	if c.Context.Err() == nil {
		return nil
	}
	<-c.done
	if cause := context.Cause(c.Context); cause == context.DeadlineExceeded { //nolint:errorlint // a parent's cause that wraps it is no Err
		return cause
	}
	return c.Context.Err()
}

func (c *pausable) Deadline() (time.Time, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if earlier, ok := c.Context.Deadline(); ok && earlier.Before(c.deadline) {
		return earlier, true
	}
	return c.deadline, true
}
