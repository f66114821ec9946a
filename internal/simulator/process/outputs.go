package process

import (
	"io"
	"sync"
)

// What messages call a program's outputs.
const (
	StandardOutput = "standard output"
	StandardError  = "standard error"
)

// FanOut gives all of source to each reader, without holding it.
func FanOut(source io.Reader, readers ...func(io.Reader)) {
	if len(readers) == 1 {
		readers[0](source)
		return
	}
	var running sync.WaitGroup
	defer running.Wait()
	var sinks []io.Writer
	for _, read := range readers {
		r, w := io.Pipe()
		defer w.Close()
		sinks = append(sinks, Lossy{w})
		running.Go(func() {
			defer r.Close()
			read(r)
		})
	}
	_, _ = io.Copy(io.MultiWriter(sinks...), source)
}

// Lossy hides a writer's errors, such as a full disk, from the other readers of an output.
type Lossy struct{ io.Writer }

func (l Lossy) Write(p []byte) (int, error) {
	_, _ = l.Writer.Write(p)
	return len(p), nil
}
