package process

import (
	"errors"
	"io"
	"os"
	"sync/atomic"
	"time"
)

// pipeCapacity is the most that a pipe can hold.
const pipeCapacity = 1 << 20

// outputs is a program's standard output and standard error.
type outputs struct {
	pipes [2]pipe
	open  atomic.Int32
	done  chan struct{}
}

func newOutputs() (*outputs, error) {
	o := &outputs{done: make(chan struct{})}
	for i := range o.pipes {
		var err error
		if o.pipes[i].r, o.pipes[i].w, err = outputPipe(); err != nil {
			o.close()
			return nil, err
		}
	}
	return o, nil
}

// read hands each pipe to its reader, once the program has the other end.
func (o *outputs) read(readers ...func(io.Reader)) {
	o.open.Store(int32(len(readers)))
	for i, read := range readers {
		p := &o.pipes[i]
		_ = p.w.Close()
		go func() {
			read(p)
			_, _ = io.Copy(io.Discard, p) // or a reader that gave up would block the program
			if o.open.Add(-1) == 0 {
				close(o.done)
			}
		}()
	}
}

// wait reports whether both pipes end within the limit.
func (o *outputs) wait(limit time.Duration) bool {
	select {
	case <-o.done:
		return true
	default:
	}
	select {
	case <-o.done:
		return true
	case <-time.After(limit):
		return false
	}
}

// finish waits for the readers, but not for a daemon that keeps a pipe open.
func (o *outputs) finish() {
	if !o.wait(drainTime) {
		for i := range o.pipes {
			if r := o.pipes[i].r; r.SetReadDeadline(time.Now()) != nil {
				_ = r.Close()
			}
		}
		<-o.done
	}
	o.close()
}

func (o *outputs) close() {
	for i := range o.pipes {
		_, _ = o.pipes[i].r.Close(), o.pipes[i].w.Close()
	}
}

// pipe reads until the end of the file or, after a deadline, until it has been emptied.
type pipe struct {
	r, w        *os.File
	late, ended bool
	readLate    int
}

func (p *pipe) Read(b []byte) (int, error) {
	for !p.ended {
		if p.late {
			_ = p.r.SetReadDeadline(time.Now().Add(drainTime))
		}
		n, err := p.r.Read(b)
		if p.late {
			p.readLate += n
			p.ended = p.readLate > pipeCapacity || n < len(b)
		}
		switch {
		case err == nil:
			return n, nil
		case errors.Is(err, os.ErrDeadlineExceeded) && !p.late:
			p.late = true
		default:
			p.ended = true
		}
	}
	return 0, io.EOF
}
