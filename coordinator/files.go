package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/cluster/bundle"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// DefaultFilesSize is the default of [Config.FilesSize].
const DefaultFilesSize = 20_000_000_000

// fileService is the gRPC face of the shelf. files.proto specifies it.
type fileService struct {
	atollv1.UnimplementedFileServiceServer
	*Coordinator
}

func (c fileService) SendFiles(stream grpc.BidiStreamingServer[atollv1.SendFilesRequest, atollv1.SendFilesResponse]) error {
	first, err := stream.Recv()
	if err != nil {
		return err
	}
	m, err := bundle.Decode(first.GetManifest())
	if err != nil {
		return status.Error(codes.InvalidArgument, err.Error())
	}
	c.mu.Lock()
	c.arriving[m] = true
	c.mu.Unlock()
	defer func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.arriving, m)
	}()
	if err := c.makeRoom(stream.Context(), m); err != nil {
		return err
	}
	missing := c.shelf.Missing(m)
	begun := &bundle.Beginning{}
	if first.GetResumes() {
		begun = c.shelf.Beginning(m, missing)
	}
	defer begun.Close()
	if err := stream.Send(&atollv1.SendFilesResponse{Missing: missing, Offset: begun.Size}); err != nil {
		return err
	}
	if err = bundle.Receive(m, missing, io.MultiReader(begun, bundle.Chunks(stream.Recv)), c.shelf.Put); errors.Is(err, bundle.ErrMismatch) {
		return status.Error(codes.InvalidArgument, err.Error())
	} else if err == nil {
		err = c.shelf.PutManifest(m)
	}
	if err != nil {
		return fmt.Errorf("the coordinator cannot store the job's files: %w", err)
	}
	_ = stream.Send(&atollv1.SendFilesResponse{})
	_, _ = stream.Recv() // returns once the client has submitted its job, or gone
	return nil
}

func (c fileService) GetManifest(ctx context.Context, r *atollv1.GetManifestRequest) (*atollv1.GetManifestResponse, error) {
	m, err := c.readable(ctx, r.GetBundle())
	if err != nil {
		return nil, err
	}
	return &atollv1.GetManifestResponse{Manifest: m.Encoded}, nil
}

func (c fileService) FetchFiles(r *atollv1.FetchFilesRequest, stream grpc.ServerStreamingServer[atollv1.FetchFilesResponse]) error {
	m, err := c.readable(stream.Context(), r.GetBundle())
	if err != nil {
		return err
	}
	return shelfError(bundle.Transmit(
		func(take bundle.Taker) error { return c.shelf.Each(stream.Context(), m, r.GetFiles(), take) },
		r.GetOffset(),
		func(chunk []byte) error {
			return stream.Send(&atollv1.FetchFilesResponse{Chunk: chunk, Offset: r.GetOffset()})
		}))
}

// readable returns the manifest of a bundle, if the caller's token may read it.
func (c fileService) readable(ctx context.Context, hash string) (*bundle.Manifest, error) {
	if ctx.Value(workerToken{}) != nil {
		runs, err := c.runs(ctx, hash)
		if err != nil {
			return nil, err
		}
		if !runs {
			return nil, status.Error(codes.PermissionDenied, "a worker's token reads only the files of a sent job that is running; use admin.join")
		}
	}
	m, err := c.shelf.Manifest(ctx, hash)
	return m, shelfError(err)
}

// runs reports whether a job that is running was sent as this bundle.
func (c *Coordinator) runs(ctx context.Context, hash string) (bool, error) {
	c.mu.Lock()
	running := slices.Collect(maps.Keys(c.drivers))
	c.mu.Unlock()
	if err := c.flush(ctx); err != nil { // a resume may have brought another bundle just now
		return false, err
	}
	return c.store.SentAs(ctx, running, hash)
}

func lost(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, bundle.ErrMismatch)
}

func shelfError(err error) error {
	switch {
	case errors.Is(err, bundle.ErrInvalid):
		return status.Error(codes.InvalidArgument, err.Error())
	case lost(err):
		return status.Error(codes.NotFound, "the coordinator lacks some of the job's files, or they are damaged; "+
			"`atoll submit JOB --send --resume` sends them again")
	}
	return err
}

// checkBundle fails if a job names a bundle of which a file is missing. It needs c.admin, which keeps the files there.
func (c *Coordinator) checkBundle(ctx context.Context, s *atollv1.JobSpec) error {
	if s.GetObjective().GetBundle() == "" {
		return nil
	}
	m, err := c.shelf.Manifest(ctx, s.GetObjective().GetBundle())
	if err == nil && len(c.shelf.Missing(m)) > 0 {
		err = fs.ErrNotExist
	}
	return shelfError(err)
}

// withEdits returns two jobs for comparing, with the hashes of the sent files that differ between
// them. A job's own hashes leave out what its job file does not list, such as an imported module.
func (c *Coordinator) withEdits(ctx context.Context, old, next *atollv1.JobSpec) (_, _ *atollv1.JobSpec, err error) {
	was, now := old.GetObjective().GetBundle(), next.GetObjective().GetBundle()
	if was == "" || now == "" || was == now {
		return old, next, nil
	}
	before, err := c.shelf.Manifest(ctx, was)
	if lost(err) {
		return old, next, nil
	}
	after, afterErr := c.shelf.Manifest(ctx, now)
	if err = cmp.Or(err, afterErr); err != nil {
		return nil, nil, shelfError(err)
	}
	old, next = proto.CloneOf(old), proto.CloneOf(next)
	for _, path := range before.Edited(after) {
		old.Objective.Files = append(old.Objective.Files, &atollv1.FileHash{Path: path, Hash: was})
		next.Objective.Files = append(next.Objective.Files, &atollv1.FileHash{Path: path, Hash: now})
	}
	return old, next, nil
}
