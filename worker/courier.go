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
	mostRounds       = 4
	deliveryTimeout  = 30 * time.Second
	// keepSavedFor is how long results are kept for a job that is not running, which may yet be resumed.
	keepSavedFor = 30 * 24 * time.Hour
)

// deliverSaved brings the coordinator the results that workers have saved. Two workers may
// deliver one file, which does no harm: a candidate takes only its first result.
func (w *worker) deliverSaved(ctx context.Context, client atollv1.WorkerServiceClient) {
	parcels := w.readSaved()
	if len(parcels) == 0 {
		return
	}
	w.setDelivering(true)
	defer w.setDelivering(false)
	// Workers that come together then share the work.
	mathrand.Shuffle(len(parcels), func(i, j int) { parcels[i], parcels[j] = parcels[j], parcels[i] })
	ctx, cancel := WithTimeout(ctx, deliveryTimeout)
	defer cancel()
	var err error
	for left := rounds(parcels); left > 0 && err == nil; left-- {
		var group errgroup.Group
		group.SetLimit(deliveriesAtOnce)
		for _, p := range parcels {
			group.Go(func() error { return w.deliverParcel(ctx, client, p, left == 1) })
		}
		err = group.Wait()
	}
	if err != nil {
		w.log.Debug("saved results stay for now", "reason", err)
	}
}

// parcel is a file of saved results.
type parcel struct {
	path     string
	messages []*atollv1.WorkRequest
	taken    bool
}

// readSaved leaves out the files of results that this worker still holds.
func (w *worker) readSaved() (parcels []*parcel) {
	for _, path := range w.savedFiles() {
		w.mu.Lock()
		own := slices.ContainsFunc(w.finished, func(t *task) bool { return t.savedIn == path })
		w.mu.Unlock()
		content, err := os.ReadFile(path)
		if own || err != nil {
			continue
		}
		if messages, err := decodeSaved(content); err != nil {
			w.setAside(path, err)
		} else {
			parcels = append(parcels, &parcel{path: path, messages: messages})
		}
	}
	return parcels
}

// rounds returns how often to deliver. A slot's second result may be for a candidate that was made from
// its first, and which the coordinator knows again only once it has that.
func rounds(parcels []*parcel) (n int) {
	results := map[string]int{}
	for _, p := range parcels {
		hello := p.messages[0].GetHello()
		results[hello.GetInstance()] += len(hello.GetHolding())
		n = max(n, 1+(results[hello.GetInstance()]-1)/max(1, int(hello.GetSlots())))
	}
	return min(n, mostRounds)
}

func (w *worker) setDelivering(delivering bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.delivering = delivering
	w.notify()
}

// deliverParcel removes the file after the last round.
func (w *worker) deliverParcel(ctx context.Context, client atollv1.WorkerServiceClient, p *parcel, last bool) error {
	info, err := os.Stat(p.path)
	if err != nil { // another worker has delivered it, or it was set aside
		return nil
	}
	taken, err := replay(ctx, client, p.messages)
	p.taken = p.taken || taken
	switch {
	case status.Code(err) == codes.InvalidArgument:
		w.setAside(p.path, err)
		return nil
	case err != nil || !last:
		return err
	case p.taken:
		w.log.Info("delivered saved results", "worker", p.messages[0].GetHello().GetName(), "file", p.path)
	case time.Since(info.ModTime()) < keepSavedFor:
		return nil
	}
	return os.Remove(p.path)
}

func (w *worker) setAside(path string, cause error) {
	w.log.Warn("a file of saved results is damaged, so its evaluations will be repeated", "file", path, "error", cause)
	_ = os.Rename(path, path+".damaged") // if it stays, the warning comes again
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
