package sentjob

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/atoll-opt/atoll/internal/cluster/bundle"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Cache spares a worker from fetching a file twice. Any number of workers can share one.
type Cache struct {
	shelf bundle.Shelf
	limit int64
}

// OpenCache returns a cache of at most limit bytes in dir. The default is in the
// user's cache folder or, for a user who has none, the temporary folder.
func OpenCache(dir string, limit int64) (Cache, error) {
	if dir == "" {
		home, err := os.UserCacheDir()
		if dir = filepath.Join(home, "atoll"); err != nil || writable(dir) != nil {
			dir = filepath.Join(os.TempDir(), fmt.Sprint("atoll-cache-", os.Getuid()))
		}
	}
	if err := writable(dir); err != nil {
		return Cache{}, fmt.Errorf("the cache for sent files cannot be written; --cache-dir names another folder: %w", err)
	}
	c := Cache{bundle.Shelf(dir), limit}
	c.shelf.Trim(limit)
	return c, nil
}

func writable(dir string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	probe, err := os.CreateTemp(dir, "probe")
	if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// cached is a Source behind a Cache.
type cached struct {
	bundle.Source
	Cache
}

// Each gives take what the cache holds first. It gives a file again if the cache's copy was damaged.
func (c cached) Each(ctx context.Context, m *bundle.Manifest, positions []int32, take bundle.Taker) error {
	var lacking []int32
	room := c.limit
	for _, i := range positions {
		if err := ctx.Err(); err != nil {
			return err
		}
		if c.shelf.Each(ctx, m, []int32{i}, take) != nil {
			lacking = append(lacking, i)
			continue
		}
		c.shelf.Touch(m.Files[i])
		room -= m.Files[i].Size
	}
	if len(lacking) == 0 {
		return nil
	}
	fits, coming := map[*atollv1.SentFile]bool{}, int64(0)
	for _, i := range lacking {
		if file := m.Files[i]; coming+file.Size <= room {
			fits[file], coming = true, coming+file.Size
		}
	}
	c.shelf.Trim(c.limit - max(0, coming-c.shelf.Begun(m.Files[lacking[0]])))
	defer c.shelf.Trim(c.limit) // other workers may have added theirs meanwhile
	return c.Source.Each(ctx, m, lacking, func(file *atollv1.SentFile, content io.Reader) error {
		if !fits[file] {
			return take(file, content)
		}
		return c.keepWhile(file, content, take)
	})
}

// keepWhile stores a file as take reads it. A cache that cannot, as on a full disk, stops no job.
func (c Cache) keepWhile(file *atollv1.SentFile, content io.Reader, take bundle.Taker) error {
	copied, copying := io.Pipe()
	kept := make(chan struct{})
	go func() {
		defer close(kept)
		_ = c.shelf.Put(file, copied)
		_, _ = io.Copy(io.Discard, copied)
	}()
	err := take(file, io.TeeReader(content, copying))
	_ = copying.CloseWithError(err)
	<-kept
	return err
}
