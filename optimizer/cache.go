package optimizer

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
)

// cacheKey is a digest of a user's vector, so that an entry is small in any dimension.
type cacheKey [16]byte

// cache remembers recent results, and the candidates that still lack one. It keeps two segments:
// when the newer is full, the older is dropped. A hit moves to the newer one.
type cache struct {
	width        int // of a result
	capacity     int // of a segment
	newer, older segment
	pending      map[cacheKey]*candidate
	bytes        []byte // scratch
}

type segment struct {
	offsets map[cacheKey]int32
	values  []float64
}

const (
	segmentEntries = 1 << 19
	segmentNumbers = 1 << 22
)

func newCache(width int) *cache {
	return &cache{
		width:    width,
		capacity: min(segmentEntries, segmentNumbers/width),
		newer:    segment{offsets: map[cacheKey]int32{}},
		older:    segment{offsets: map[cacheKey]int32{}},
		pending:  map[cacheKey]*candidate{},
	}
}

func (c *cache) key(vector []float64) cacheKey {
	c.bytes = c.bytes[:0]
	for _, v := range vector {
		c.bytes = binary.LittleEndian.AppendUint64(c.bytes, math.Float64bits(v+0)) // -0 is 0
	}
	sum := sha256.Sum256(c.bytes)
	return cacheKey(sum[:])
}

// get copies the result for key into values, and reports whether there is one.
func (c *cache) get(key cacheKey, values []float64) bool {
	if at, ok := c.newer.offsets[key]; ok {
		copy(values, c.newer.values[at:])
		return true
	}
	at, ok := c.older.offsets[key]
	if ok {
		copy(values, c.older.values[at:])
		c.put(key, values)
	}
	return ok
}

func (c *cache) put(key cacheKey, values []float64) {
	if len(c.newer.values) == c.capacity*c.width {
		clear(c.older.offsets)
		c.newer, c.older = segment{c.older.offsets, c.older.values[:0]}, c.newer
	}
	c.newer.offsets[key] = int32(len(c.newer.values))
	c.newer.values = append(c.newer.values, values...)
}

// covers reports whether every one of so many points is known or pending.
func (c *cache) covers(points float64) bool {
	return float64(len(c.newer.offsets)+len(c.pending)) >= points
}
