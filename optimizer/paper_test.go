package optimizer_test

import (
	"crypto/sha256"
	"fmt"
	"iter"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer"
)

func TestBatchesAndCostsOfThePaper(t *testing.T) {
	for _, want := range []struct {
		algorithm   string
		batches     []int
		evaluations int64
	}{
		{"ide", []int{10, 5, 4, 5, 4}, 9010},
		{"sde", []int{100, 100, 100}, 100_100},
	} {
		c := job(want.algorithm, 0, box(3, -5, 5)...)
		c.Stop.Generations = 1000
		d := begin(t, c, bowl)
		for _, size := range want.batches {
			requireEqual(t, "batch", d.ask(1000), size)
			for len(d.out) > 1 {
				d.tell(1)
			}
			requireEqual(t, "candidates before the barrier is passed", d.ask(1000), 0)
			d.tell(0)
		}
		r := d.finish()
		requireEqual(t, "cost", []int64{r.Evaluations, r.Generations}, []int64{want.evaluations, 1000})
		requireEqual(t, "reason", r.StopReason, optimizer.StopGenerations)
	}
}

// arrangements yields each ordered choice of n different members.
func arrangements(members [][]float64, n int) iter.Seq[[][]float64] {
	return func(yield func([][]float64) bool) {
		if n == 0 {
			yield(nil)
			return
		}
		for i, first := range members {
			for rest := range arrangements(slices.Delete(slices.Clone(members), i, i+1), n-1) {
				if !yield(append([][]float64{first}, rest...)) {
					return
				}
			}
		}
	}
}

// clipped builds a vector in [-5, 5]^3 from a formula for its coordinates.
func clipped(coordinate func(j int) float64) []float64 {
	return []float64{max(-5, min(5, coordinate(0))), max(-5, min(5, coordinate(1))), max(-5, min(5, coordinate(2)))}
}

func near(a, b []float64) bool { return floats.EqualApprox(a, b, 1e-12) }

func lowest(points [][]float64) []float64 {
	best := points[0]
	for _, x := range points {
		if bowl(x)[0] < bowl(best)[0] {
			best = x
		}
	}
	return best
}

// targetOf finds the member for which some choice of five others explains all five mutants.
func targetOf(members, mutants [][]float64) []float64 {
	best := lowest(members)
	for a := range arrangements(members, 6) {
		k, r1, r2, r3, r4, r5 := a[0], a[1], a[2], a[3], a[4], a[5]
		if slices.EqualFunc(mutants, [][]float64{
			clipped(func(j int) float64 { return r1[j] + 0.5*(r2[j]-r3[j]) }),
			clipped(func(j int) float64 { return best[j] + 0.5*(r1[j]-r2[j]) }),
			clipped(func(j int) float64 { return r1[j] + 0.5*(r2[j]-r3[j]+r4[j]-r5[j]) }),
			clipped(func(j int) float64 { return best[j] + 0.5*(r1[j]-r2[j]+r3[j]-r4[j]) }),
			clipped(func(j int) float64 { return k[j] + 0.95*(best[j]-k[j]) + 0.5*(r1[j]-r2[j]) }),
		}, near) {
			return k
		}
	}
	return nil
}

// The test keeps a population of its own, from the candidates alone.
func TestIDEFollowsFigure2(t *testing.T) {
	c := job("ide", 6+9*25, box(3, -5, 5)...)
	c.Algorithm.Population = 6
	d := begin(t, c, bowl)
	d.finish()
	members := d.points[:6]
	for step := range slices.Chunk(d.points[6:], 9) {
		v, k := lowest(step[:5]), targetOf(members, step[:5])
		if k == nil {
			t.Fatalf("equations 9 to 13 do not make %v of %v", step[:5], members)
		}
		if !slices.EqualFunc(step[5:], [][]float64{
			clipped(func(j int) float64 { return (v[j] + k[j]) / 2 }),
			clipped(func(j int) float64 { return 0.5 + 0.9*max(v[j], k[j]) }),
			clipped(func(j int) float64 { return -0.5 + 0.9*min(v[j], k[j]) }),
			clipped(func(j int) float64 { return 0.45 * (v[j] + k[j]) }),
		}, near) {
			t.Fatalf("equations 14 to 17 do not make %v of %v and %v", step[5:], v, k)
		}
		copy(k, lowest([][]float64{k, lowest(step[5:])}))
	}
}

// isTrial reports whether u has one or more coordinates of a mutant of others, and the rest of target.
func isTrial(u, target []float64, others [][]float64) bool {
	for r := range arrangements(others, 3) {
		v := clipped(func(j int) float64 { return r[0][j] + float64(0.5*(r[1][j]-r[2][j])) })
		mixed, mutated := true, false
		for j := range u {
			mixed, mutated = mixed && (u[j] == v[j] || u[j] == target[j]), mutated || u[j] == v[j]
		}
		if mixed && mutated {
			return true
		}
	}
	return false
}

func TestSDEFollowsFigure1(t *testing.T) {
	c := job("sde", 5*30, box(3, -5, 5)...)
	c.Algorithm.Population, c.Algorithm.CR = 5, new(0.3)
	d := begin(t, c, bowl)
	d.finish()
	members := d.points[:5]
	for trials := range slices.Chunk(d.points[5:], 5) {
		for i, u := range trials {
			if !isTrial(u, members[i], slices.Delete(slices.Clone(members), i, i+1)) {
				t.Fatalf("equations 1 to 3 do not make %v for member %d of %v", u, i, members)
			}
		}
		for i, u := range trials {
			members[i] = lowest([][]float64{members[i], u})
		}
	}
}

// On a flat objective no trial is strictly better, so every trial is made from the first population.
func TestSDECrossoverRate(t *testing.T) {
	const dimension, trials = 70, 2000
	for cr, want := range map[float64]float64{0: 1, 0.9: 1 + 0.9*(dimension-1), 1: dimension} {
		c := job("sde", 100+trials, box(dimension, -5, 5)...)
		c.Algorithm.CR = &cr
		d := begin(t, c, flat)
		d.finish()
		changed := 0.0
		for i, u := range d.points[100:] {
			for j, v := range u {
				if v != d.points[i%100][j] {
					changed++
				}
			}
		}
		if got := changed / trials; got < 0.995*want || got > 1.005*want {
			t.Errorf("with CR %v a trial has %v of the mutant's coordinates, want %v", cr, got, want)
		}
	}
}

// Stored jobs are resumed by replaying them, so a seed must go on giving the same candidates.
func TestSeedsKeepTheirRuns(t *testing.T) {
	for _, golden := range []struct {
		algorithm string
		islands   int
		digest    string
	}{
		{"ide", 1, "74672d2959cac8c2"},
		{"sde", 1, "986efd91231d2b59"},
		{"ide", 3, "fe4eae818ca84cbe"},
		{"sde", 3, "80eb6139a668871f"},
	} {
		c := job(golden.algorithm, 3000, box(40, -5, 10)...)
		c.Islands = optimizer.Islands{Count: golden.islands, Every: 2, Emigrants: "random"}
		d := begin(t, c, bowl)
		d.finish()
		digest := sha256.Sum256(fmt.Append(nil, d.points))
		if got := fmt.Sprintf("%x", digest[:8]); got != golden.digest {
			t.Errorf("%s on %d islands has the digest %s, want %s", golden.algorithm, golden.islands, got, golden.digest)
		}
	}
}
