package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"github.com/dustin/go-humanize"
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
	if err := c.makeRoom(stream.Context()); err != nil {
		return err
	}
	missing := c.shelf.Missing(m)
	if err := stream.Send(&atollv1.SendFilesResponse{Missing: missing}); err != nil {
		return err
	}
	if err = bundle.Receive(m, missing, stream.Recv, c.shelf.Put); errors.Is(err, bundle.ErrMismatch) {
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
	m, err := c.shelf.Manifest(ctx, r.GetBundle())
	if err != nil {
		return nil, shelfError(err)
	}
	return &atollv1.GetManifestResponse{Manifest: m.Encoded}, nil
}

func (c fileService) FetchFiles(r *atollv1.FetchFilesRequest, stream grpc.ServerStreamingServer[atollv1.FetchFilesResponse]) error {
	m, err := c.shelf.Manifest(stream.Context(), r.GetBundle())
	if err != nil {
		return shelfError(err)
	}
	return shelfError(bundle.Transmit(
		func(take bundle.Taker) error { return c.shelf.Each(stream.Context(), m, r.GetFiles(), take) },
		func(chunk []byte) error { return stream.Send(&atollv1.FetchFilesResponse{Chunk: chunk}) }))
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

// makeRoom fails if the bundles that are arriving do not fit beside those of the jobs.
func (c *Coordinator) makeRoom(ctx context.Context) error {
	c.admin.Lock()
	defer c.admin.Unlock()
	needed, _, err := c.sweep(ctx)
	if err == nil && needed > c.filesSize {
		return status.Errorf(codes.ResourceExhausted,
			"with this job, the sent files would take %s, and the coordinator keeps at most %s; remove old jobs with `atoll delete`, or raise its --files-size",
			humanize.Bytes(uint64(needed)), humanize.Bytes(uint64(c.filesSize)))
	}
	return err
}

// sweep removes the files that no job names and no one is sending. It is not done when a stream
// breaks, so that the next attempt finds what has already come. It needs c.admin.
func (c *Coordinator) sweep(ctx context.Context) (needed, freed int64, err error) {
	sizes := map[string]int64{}
	need := func(m *bundle.Manifest) {
		sizes[m.Hash] = int64(len(m.Encoded))
		for _, file := range m.Files {
			sizes[file.Hash] = max(sizes[file.Hash], file.Size)
		}
	}
	hashes, err := c.store.Bundles(ctx)
	if err != nil {
		return 0, 0, err
	}
	for _, hash := range slices.Compact(slices.Sorted(slices.Values(hashes))) {
		if m, err := c.shelf.Manifest(ctx, hash); err == nil {
			need(m)
		} else if !lost(err) && !errors.Is(err, bundle.ErrInvalid) {
			return 0, 0, err
		}
	}
	c.mu.Lock()
	arriving := slices.Collect(maps.Keys(c.arriving))
	c.mu.Unlock()
	for _, m := range arriving {
		need(m)
	}
	for _, size := range sizes {
		needed += size
	}
	freed, err = c.shelf.Sweep(func(hash string) bool { _, isNeeded := sizes[hash]; return isNeeded })
	return needed, freed, err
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
