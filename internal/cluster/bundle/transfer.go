package bundle

import (
	"bufio"
	"bytes"
	"context"
	"io"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// chunkBytes is also the most that a broken transfer loses of what had come.
const chunkBytes = 64 << 10

// Taker reads the content of one file to its end, and checks it with Copy.
type Taker func(file *atollv1.SentFile, content io.Reader) error

// Source is where bundles can be read: a Shelf, or a coordinator.
type Source interface {
	Manifest(ctx context.Context, bundle string) (*Manifest, error)
	// Each gives take the files of m at positions, in that order.
	Each(ctx context.Context, m *Manifest, positions []int32, take Taker) error
}

// Remote is a coordinator as a Source.
type Remote struct {
	atollv1.FileServiceClient
	// Drafts, if set, is where a broken transfer may have left the beginning of a file.
	Drafts Shelf
}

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
	begun := r.Drafts.Beginning(m, positions)
	defer begun.Close()
	stream, err := r.FetchFiles(ctx, &atollv1.FetchFilesRequest{Bundle: m.Hash, Files: positions, Offset: begun.Size})
	if err != nil {
		return err
	}
	if begun.Size == 0 {
		return Receive(m, positions, Chunks(stream.Recv), take)
	}
	first, err := stream.Recv()
	if err != nil {
		return err
	}
	if first.GetOffset() == 0 { // an earlier release
		begun.Close()
		begun = &Beginning{}
	}
	return Receive(m, positions, io.MultiReader(begun, bytes.NewReader(first.GetChunk()), Chunks(stream.Recv)), take)
}

// Receive parts contents, which lie end to end, into the files of m at positions.
func Receive(m *Manifest, positions []int32, contents io.Reader, take Taker) error {
	files, err := m.At(positions)
	for i := 0; i < len(files) && err == nil; i++ {
		err = take(files[i], io.LimitReader(contents, files[i].Size))
	}
	return err
}

// Chunks reads the chunks of a stream end to end.
func Chunks[Message interface{ GetChunk() []byte }](next func() (Message, error)) io.Reader {
	return &chunkReader{next: func() ([]byte, error) {
		message, err := next()
		return message.GetChunk(), err
	}}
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

// Transmit sends the files that each gives as a stream of chunks, but for its first offset bytes.
func Transmit(each func(Taker) error, offset int64, send func(chunk []byte) error) error {
	chunks := bufio.NewWriterSize(&chunkWriter{send: send, skip: max(0, offset)}, chunkBytes)
	err := each(func(file *atollv1.SentFile, content io.Reader) error { return Copy(chunks, content, file) })
	if err != nil {
		return err
	}
	return chunks.Flush()
}

type chunkWriter struct {
	send func([]byte) error
	skip int64
}

// Write clones p, as gRPC forbids changing a message that was sent.
func (w *chunkWriter) Write(p []byte) (int, error) {
	skipped := min(w.skip, int64(len(p)))
	w.skip -= skipped
	if int(skipped) == len(p) {
		return len(p), nil
	}
	return len(p), w.send(bytes.Clone(p[skipped:]))
}
