package simulator

import (
	"slices"
	"sync"
)

// pool holds the processes that are between evaluations: at most one for each slot.
type pool struct {
	mu   sync.Mutex
	idle []idleRun
}

type idleRun struct {
	*run
	slot int
}

// take returns a slot's process, or nil.
func (p *pool) take(slot int) (r *run) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if i := slices.IndexFunc(p.idle, func(idle idleRun) bool { return idle.slot == slot }); i >= 0 {
		r = p.idle[i].run
		p.idle = slices.Delete(p.idle, i, i+1)
	}
	return r
}

func (p *pool) put(slot int, r *run) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, idleRun{r, slot})
}

// drain ends all the processes at once.
func (p *pool) drain(end func(*run)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	var ending sync.WaitGroup
	for _, idle := range p.idle {
		ending.Go(func() { end(idle.run) })
	}
	p.idle = nil
	ending.Wait()
}
