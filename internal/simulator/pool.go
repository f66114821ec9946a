package simulator

import (
	"slices"
	"sync"
)

// parked holds the processes of all jobs that are between evaluations. A slot keeps only that of the job
// which used it last, because an idle process still takes up its memory and its licence.
var parked struct {
	sync.Mutex
	runs []idleRun
}

type idleRun struct {
	*run
	owner *pool
	slot  int
}

// unpark removes and returns the first process that is wanted. Its run is nil if there is none.
func unpark(wanted func(idleRun) bool) (found idleRun) {
	parked.Lock()
	defer parked.Unlock()
	if i := slices.IndexFunc(parked.runs, wanted); i >= 0 {
		found = parked.runs[i]
		parked.runs = slices.Delete(parked.runs, i, i+1)
	}
	return found
}

func (i idleRun) retire() {
	i.owner.end(i.run)
	i.owner.idle.Done()
}

// pool is one job's share of the parked processes.
type pool struct {
	end func(*run)
	// seated is set for a job with seats. It parks none, as the coordinator counts only those that evaluate.
	seated bool
	// idle counts those that are parked, or that another job is ending.
	idle sync.WaitGroup
}

// take returns the job's process in a slot, or nil. It ends another job's, to make room.
func (p *pool) take(slot int) *run {
	switch found := unpark(func(i idleRun) bool { return i.slot == slot }); found.owner {
	case nil:
	case p:
		p.idle.Done()
		return found.run
	default:
		found.retire()
	}
	return nil
}

func (p *pool) put(slot int, r *run) {
	if p.seated {
		p.end(r)
		return
	}
	p.idle.Add(1)
	parked.Lock()
	defer parked.Unlock()
	parked.runs = append(parked.runs, idleRun{r, p, slot})
}

// drain ends all of the job's processes at once.
func (p *pool) drain() {
	own := func(i idleRun) bool { return i.owner == p }
	for found := unpark(own); found.run != nil; found = unpark(own) {
		go found.retire()
	}
	p.idle.Wait()
}
