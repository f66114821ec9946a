package worker

import (
	"context"
	"crypto/rand"
	mathrand "math/rand/v2"
	"os"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

const (
	deliveriesAtOnce = 8
	deliveryTimeout  = 30 * time.Second
	// keepSavedFor is how long results are kept for a job that is not running, which may yet be resumed.
	keepSavedFor = 30 * 24 * time.Hour
)

// deliverSaved brings the coordinator the results that workers have saved. Two workers may
// deliver one file, which does no harm: a candidate takes only its first result.
func (w *worker) deliverSaved(ctx context.Context, client atollv1.WorkerServiceClient) {
	paths := w.savedFiles()
	if len(paths) == 0 {
		return
	}
	w.setDelivering(true)
	defer w.setDelivering(false)
	// Workers that come together then share the work.
	mathrand.Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })
	ctx, cancel := WithTimeout(ctx, deliveryTimeout)
	defer cancel()
	var group errgroup.Group
	group.SetLimit(deliveriesAtOnce)
	for _, path := range paths {
		group.Go(func() error { return w.deliverFile(ctx, client, path) })
	}
	if err := group.Wait(); err != nil {
		w.log.Debug("saved results stay for now", "reason", err)
	}
}

func (w *worker) setDelivering(delivering bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.delivering = delivering
	w.notify()
}

func (w *worker) deliverFile(ctx context.Context, client atollv1.WorkerServiceClient, path string) error {
	w.mu.Lock()
	own := slices.ContainsFunc(w.finished, func(t *task) bool { return t.savedIn == path })
	w.mu.Unlock()
	if own {
		return nil
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	messages, err := decodeSaved(content)
	if err != nil {
		return w.setAside(path, err)
	}
	taken, err := replay(ctx, client, messages)
	switch {
	case status.Code(err) == codes.InvalidArgument:
		return w.setAside(path, err)
	case err != nil:
		return err
	case taken:
		w.log.Info("delivered saved results", "worker", messages[0].GetHello().GetName(), "file", path)
	default:
		if info, err := os.Stat(path); err != nil || time.Since(info.ModTime()) < keepSavedFor {
			return err
		}
	}
	return os.Remove(path)
}

func (w *worker) setAside(path string, cause error) error {
	w.log.Warn("a file of saved results is damaged, so its evaluations will be repeated", "file", path, "error", cause)
	return os.Rename(path, path+".damaged")
}

// replay sends messages on a stream of their own, and waits until the results are stored.
// They are not all taken if one of their jobs is not running.
func replay(ctx context.Context, client atollv1.WorkerServiceClient, messages []*atollv1.WorkRequest) (taken bool, err error) {
	stream, err := client.Work(ctx)
	if err != nil {
		return false, err
	}
	messages[0].GetHello().Instance = rand.Text() // the worker that saved them may still be alive
	for _, message := range messages {
		_ = stream.Send(message) // a failure shows in Recv
	}
	for stored := false; ; {
		answer, err := stream.Recv()
		switch {
		case err != nil && stored:
			return taken, nil
		case err != nil:
			return false, err
		case answer.GetWelcome() != nil:
			taken = len(answer.GetWelcome().GetNotRunning()) == 0
		case answer.GetStored().GetResults() == int64(len(messages)-1):
			stored = true
			_ = stream.CloseSend()
		}
	}
}
