package sentjob

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/atoll-opt/atoll/internal/cluster/bundle"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const (
	// linkPatience is how long a transfer tries again without getting any further.
	linkPatience = time.Minute
	linkRetry    = 250 * time.Millisecond
)

// Send gives a coordinator the files that it lacks, and goes on where it stopped if the link breaks. It tells
// announce what is left whenever it begins. The coordinator keeps the bundle until ctx ends, and after that if a job names it.
func (p *Packed) Send(ctx context.Context, to atollv1.FileServiceClient, announce func(files int, bytes int64)) error {
	var left int64
	var advanced, distrusted bool
	for giveUp := time.Now().Add(linkPatience); ; {
		var resumed bool
		err := p.sendOnce(ctx, to, func(missing []*atollv1.SentFile, offset int64) {
			now := bundle.Size(missing) - offset
			advanced, resumed, left = now != left, offset > 0, now
			announce(len(missing), left)
		})
		if advanced {
			advanced, giveUp = false, time.Now().Add(linkPatience)
		}
		switch code := status.Code(err); {
		case code == codes.InvalidArgument && resumed && !distrusted: // what had come was damaged, and is now gone
			distrusted = true
		case code != codes.Unavailable:
			return err
		case time.Now().After(giveUp):
			return fmt.Errorf("the link to the coordinator is broken; the same command goes on where this stopped: %w", err)
		}
		select {
		case <-time.After(linkRetry):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (p *Packed) read(file *atollv1.SentFile, take bundle.Taker) error {
	if content, held := p.contents[file.Hash]; held {
		return take(file, bytes.NewReader(content))
	}
	return bundle.ReadFile(filepath.Join(p.root, file.Path), file, take)
}

func (p *Packed) sendOnce(ctx context.Context, to atollv1.FileServiceClient, begin func(missing []*atollv1.SentFile, offset int64)) error {
	stream, err := to.SendFiles(ctx)
	if err != nil {
		return err
	}
	_ = stream.Send(&atollv1.SendFilesRequest{Part: &atollv1.SendFilesRequest_Manifest{Manifest: p.Encoded}, Resumes: true}) // a failure shows in Recv
	answer, err := stream.Recv()
	if err != nil {
		return err
	}
	missing, err := p.At(answer.GetMissing())
	if err != nil {
		return err
	}
	begin(missing, answer.GetOffset())
	err = bundle.Transmit(func(take bundle.Taker) (err error) {
		for i := 0; i < len(missing) && err == nil; i++ {
			if err = p.read(missing[i], take); errors.Is(err, bundle.ErrMismatch) {
				return fmt.Errorf("%s changed while it was being sent; submit the job again", missing[i].Path)
			}
		}
		return err
	}, answer.GetOffset(), func(chunk []byte) error {
		return stream.Send(&atollv1.SendFilesRequest{Part: &atollv1.SendFilesRequest_Chunk{Chunk: chunk}})
	})
	if err == nil || errors.Is(err, io.EOF) { // the coordinator has ended the stream, and Recv says why
		_, err = stream.Recv()
	}
	return err
}
