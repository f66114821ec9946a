package bundle

import (
	"bufio"
	"bytes"
	"context"
	"io"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const chunkBytes = 256 << 10

// Taker reads the content of one file to its end, and checks it with Copy.
type Taker func(file *atollv1.SentFile, content io.Reader) error

// Source is where bundles can be read: a Shelf, or a coordinator.
type Source interface {
	Manifest(ctx context.Context, bundle string) (*Manifest, error)
	// Each gives take the files of m at positions, in that order.
	Each(ctx context.Context, m *Manifest, positions []int32, take Taker) error
}

// Remote is a coordinator as a Source.
type Remote struct{ atollv1.FileServiceClient }

// Manifest implements Source.
func (r Remote) Manifest(ctx context.Context, bundle string) (*Manifest, error) {
	answer, err := r.GetManifest(ctx, &atollv1.GetManifestRequest{Bundle: bundle})
	if err != nil {
		return nil, err
	}
	return decodeBundle(bundle, answer.GetManifest())
}

// Each implements Source.
func (r Remote) Each(ctx context.Context, m *Manifest, positions []int32, take Taker) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, err := r.FetchFiles(ctx, &atollv1.FetchFilesRequest{Bundle: m.Hash, Files: positions})
	if err != nil {
		return err
	}
	return Receive(m, positions, stream.Recv, take)
}

// Receive parts a stream of chunks into the files of m at positions.
func Receive[Message interface{ GetChunk() []byte }](m *Manifest, positions []int32, next func() (Message, error), take Taker) error {
	files, err := m.At(positions)
	chunks := &chunkReader{next: func() ([]byte, error) {
		message, err := next()
		return message.GetChunk(), err
	}}
	for i := 0; i < len(files) && err == nil; i++ {
		err = take(files[i], io.LimitReader(chunks, files[i].Size))
	}
	return err
}

type chunkReader struct {
	next func() ([]byte, error)
	rest []byte
}

func (r *chunkReader) Read(p []byte) (n int, err error) {
	if len(r.rest) == 0 {
		r.rest, err = r.next()
	}
	n = copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, err
}

// Transmit sends the files that each gives as a stream of chunks.
func Transmit(each func(Taker) error, send func(chunk []byte) error) error {
	chunks := bufio.NewWriterSize(chunkWriter(send), chunkBytes)
	err := each(func(file *atollv1.SentFile, content io.Reader) error { return Copy(chunks, content, file) })
	if err != nil {
		return err
	}
	return chunks.Flush()
}

type chunkWriter func([]byte) error

// Write clones p, as gRPC forbids changing a message that was sent.
func (send chunkWriter) Write(p []byte) (int, error) { return len(p), send(bytes.Clone(p)) }
