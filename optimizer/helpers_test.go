package optimizer_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/optimizer"
)

// tester is what *testing.T and *rapid.T have in common.
type tester interface {
	Helper()
	Fatalf(format string, args ...any)
}

// objective returns the value, then the constraints.
type objective func(x []float64) []float64

func box(dimension int, low, high float64) []optimizer.Variable {
	return slices.Repeat([]optimizer.Variable{{Min: low, Max: high}}, dimension)
}

// bowl is 0 where every variable is 1.
func bowl(x []float64) []float64 {
	sum := 0.0
	for _, v := range x {
		sum += float64((v - 1) * (v - 1))
	}
	return []float64{sum}
}

func flat([]float64) []float64 { return []float64{7} }

// job is a Config for the named algorithm with a budget.
func job(algorithm string, evaluations int64, variables ...optimizer.Variable) optimizer.Config {
	return optimizer.Config{
		Variables: variables,
		Algorithm: optimizer.Algorithm{Name: algorithm},
		Stop:      optimizer.Stop{Evaluations: evaluations},
		Seed:      1,
	}
}

func forEachAlgorithm(t *testing.T, test func(t *testing.T, algorithm string)) {
	for _, algorithm := range []string{"auto", "ide", "sde"} {
		t.Run(algorithm, func(t *testing.T) { test(t, algorithm) })
	}
}

// A driver plays the workers of a Search, and records all that it hands out.
type driver struct {
	*optimizer.Search
	t         tester
	f         objective
	dimension int
	points    [][]float64 // by id, less one
	islands   []int
	out       []int64
}

func begin(t tester, c optimizer.Config, f objective) *driver {
	t.Helper()
	search, err := optimizer.New(c)
	if err != nil {
		t.Fatalf("New: %v", err)
	}
	return &driver{Search: search, t: t, f: f, dimension: len(c.Variables)}
}

// ask returns how many candidates it got.
func (d *driver) ask(limit int) int {
	batch := d.Ask(limit)
	n := len(batch.Islands)
	if batch.First != int64(len(d.points))+1 || len(batch.X) != n*d.dimension || n > limit {
		d.t.Fatalf("after %d candidates, Ask(%d) gave %+v", len(d.points), limit, batch)
	}
	for x := range slices.Chunk(batch.X, d.dimension) {
		d.points = append(d.points, slices.Clone(x))
		d.out = append(d.out, int64(len(d.points)))
	}
	d.islands = append(d.islands, batch.Islands...)
	return n
}

// tell evaluates the ith of the candidates that are out.
func (d *driver) tell(i int) {
	id := d.out[i]
	d.out = slices.Delete(d.out, i, i+1)
	if err := d.Tell(id, d.f(d.points[id-1])); err != nil {
		d.t.Fatalf("Tell(%d): %v", id, err)
	}
}

func (d *driver) tellAll() {
	for len(d.out) > 0 {
		d.tell(0)
	}
}

// finish evaluates one candidate at a time until the search stops.
func (d *driver) finish() optimizer.Result {
	for d.Stopped() == "" {
		if len(d.out) == 0 && d.ask(1) == 0 {
			d.t.Fatalf("stuck after %d candidates", len(d.points))
		}
		d.tell(0)
	}
	return d.Result()
}

// scramble asks and tells at random until the search stops, then tells what is still out.
func (d *driver) scramble(rng *rand.Rand) optimizer.Result {
	for d.Stopped() == "" {
		if len(d.out) > 0 && rng.IntN(4) > 0 {
			d.tell(rng.IntN(len(d.out)))
		} else if d.ask(1+rng.IntN(8)) == 0 && len(d.out) == 0 {
			d.t.Fatalf("stuck after %d candidates", len(d.points))
		}
	}
	d.tellAll()
	return d.Result()
}

func (d *driver) setStop(stop optimizer.Stop) {
	if err := d.SetStop(stop); err != nil {
		d.t.Fatalf("SetStop: %v", err)
	}
}

func requireEqual[T any](t tester, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s: got %+v, want %+v", what, got, want)
	}
}
