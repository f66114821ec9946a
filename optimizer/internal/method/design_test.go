package method_test

import (
	"testing"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
	"github.com/atoll-opt/atoll/optimizer/internal/method/methodtest"
)

func TestTheDesignCoversEverySlice(t *testing.T) {
	state := methodtest.State(3)
	d, x, seen := method.NewDesign(10), make([]float64, 3), map[[2]int]bool{}
	for range 10 {
		d.Next(x, state.Space, state.Rand)
		for j, v := range x {
			seen[[2]int{j, int(v + 5)}] = true
		}
	}
	if len(seen) != 30 {
		t.Errorf("got %d slices, want 30", len(seen))
	}
}
