package optimizer

import "testing"

func TestTheCacheDropsWhatWasNotUsedLately(t *testing.T) {
	c := newCache(2)
	c.capacity = 10
	key := func(i int) cacheKey { return c.key([]float64{float64(i)}) }
	values := make([]float64, 2)
	for i := range 1000 {
		c.put(key(i), []float64{float64(i), 7})
		if !c.get(key(0), values) || values[0] != 0 || values[1] != 7 {
			t.Fatalf("after %d points, the one in use gives %v", i, values)
		}
	}
	if held := len(c.newer.offsets) + len(c.older.offsets); held > 20 {
		t.Errorf("the cache holds %d points, want at most 20", held)
	}
	if c.get(key(900), values) || !c.get(key(992), values) || values[0] != 992 {
		t.Error("want an old point dropped and a recent one kept")
	}
}
