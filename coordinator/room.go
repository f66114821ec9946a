package coordinator

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/dustin/go-humanize"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/atoll-opt/atoll/internal/cluster/bundle"
)

// resumableFor is how long the files of a broken transfer are kept, unless their room is needed.
const resumableFor = 24 * time.Hour

// makeRoom fails if the bundles that are arriving, of which m is one, do not fit beside those of the jobs.
// A record takes no part in the limit on sent files, and displaces nothing.
func (c *Coordinator) makeRoom(ctx context.Context, m *bundle.Manifest) error {
	c.admin.Lock()
	defer c.admin.Unlock()
	if m.Record {
		return c.checkDisk()
	}
	swept, err := c.sweep(ctx, resumableFor)
	if err == nil && (swept.sent+swept.spared > c.filesSize || c.checkDisk() != nil) {
		swept, err = c.sweep(ctx, 0)
	}
	switch {
	case err != nil:
		return err
	case swept.sent > c.filesSize:
		return status.Errorf(codes.ResourceExhausted,
			"with this job, the sent files would take %s, and the coordinator keeps at most %s; remove old jobs with `atoll delete`, or raise its --files-size",
			humanize.Bytes(uint64(swept.sent)), humanize.Bytes(uint64(c.filesSize)))
	}
	return c.checkDisk()
}

// checkDisk fails if what is still to arrive would leave the store no room, which would stop every job.
func (c *Coordinator) checkDisk() error {
	const block = 4 << 10 // what the smallest file takes
	toCome := map[string]int64{}
	for _, m := range c.arrivals() {
		for _, i := range c.shelf.Missing(m) {
			toCome[m.Files[i].Hash] = max(block, m.Files[i].Size-c.shelf.Begun(m.Files[i]))
		}
	}
	if bytes, room := total(toCome), c.store.Room(); bytes > room {
		return status.Errorf(codes.ResourceExhausted,
			"the files need %s, and the coordinator's disk can spare only %s beside its database; make room there, as with `atoll delete`",
			humanize.Bytes(uint64(bytes)), humanize.Bytes(uint64(room)))
	}
	return nil
}

func (c *Coordinator) arrivals() []*bundle.Manifest {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Collect(maps.Keys(c.arriving))
}

// shelfBytes are the bytes that sent jobs need, and those that a sweep freed and spared.
type shelfBytes struct{ sent, freed, spared int64 }

// sweep removes the files that no job names and no one is sending, but for those younger than spare. It needs c.admin.
func (c *Coordinator) sweep(ctx context.Context, spare time.Duration) (bytes shelfBytes, err error) {
	manifests := c.arrivals() // first, as one leaves them only once its job is stored
	hashes, err := c.store.Bundles(ctx)
	if err != nil {
		return bytes, err
	}
	sizes := map[string]int64{} // which are 0 for what only records need
	need := func(m *bundle.Manifest) {
		add := func(hash string, size int64) {
			if m.Record {
				size = 0
			}
			sizes[hash] = max(sizes[hash], size)
		}
		add(m.Hash, int64(len(m.Encoded)))
		for _, file := range m.Files {
			add(file.Hash, file.Size)
		}
	}
	for _, m := range manifests {
		need(m)
	}
	for _, hash := range slices.Compact(slices.Sorted(slices.Values(hashes))) {
		if m, err := c.shelf.Manifest(ctx, hash); err == nil {
			need(m)
		} else if !lost(err) && !errors.Is(err, bundle.ErrInvalid) {
			return bytes, err
		}
	}
	bytes.sent = total(sizes)
	bytes.freed, bytes.spared, err = c.shelf.Sweep(func(hash string) bool { _, needed := sizes[hash]; return needed }, spare)
	return bytes, err
}

func total(sizes map[string]int64) (bytes int64) {
	for _, size := range sizes {
		bytes += size
	}
	return bytes
}
