package optimizer

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// A crew runs the same tasks round after round, each always on the same goroutine, so that its
// data stays in one core's cache. The caller's goroutine is the first of the crew.
type crew struct {
	size, tasks  int
	task         func(int)
	begun, ended counter
	rounds       int64
	dismissed    atomic.Bool
	hands        sync.WaitGroup
}

func newCrew(size, tasks int, task func(int)) *crew {
	c := &crew{size: size, tasks: tasks, task: task}
	c.begun.raised.L, c.ended.raised.L = new(sync.Mutex), new(sync.Mutex)
	for hand := 1; hand < size; hand++ {
		c.hands.Go(func() {
			for round := int64(1); ; round++ {
				if c.begun.await(round); c.dismissed.Load() {
					return
				}
				c.work(hand)
				c.ended.raise()
			}
		})
	}
	return c
}

func (c *crew) work(hand int) {
	for i := hand; i < c.tasks; i += c.size {
		c.task(i)
	}
}

// runRound runs every task once.
func (c *crew) runRound() {
	c.rounds++
	c.begun.raise()
	c.work(0)
	c.ended.await(c.rounds * int64(c.size-1))
}

// dismiss ends the crew's goroutines.
func (c *crew) dismiss() {
	c.dismissed.Store(true)
	c.begun.raise()
	c.hands.Wait()
}

// counter is a number that goroutines can wait for.
type counter struct {
	_      [cacheLine]byte
	value  atomic.Int64
	raised sync.Cond
	_      [cacheLine]byte
}

func (c *counter) raise() {
	c.raised.L.Lock()
	c.value.Add(1)
	c.raised.L.Unlock()
	c.raised.Broadcast()
}

// await returns once the counter has reached n. It polls for some tens of microseconds before it
// sleeps, as waking a thread takes longer than a round of quick evaluations.
func (c *counter) await(n int64) {
	for poll := 1; poll <= 100_000; poll++ {
		if c.value.Load() >= n {
			return
		}
		if poll%4096 == 0 {
			runtime.Gosched()
		}
	}
	c.raised.L.Lock()
	defer c.raised.L.Unlock()
	for c.value.Load() < n {
		c.raised.Wait()
	}
}
