package front

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// shell returns points near a plane, on a grid so that ties are common.
func shell(rng *rand.Rand, n, goals, steps int) (costs [][]float64) {
	for range n {
		c, sum := make([]float64, goals), 0.0
		for j := range goals - 1 {
			c[j] = float64(rng.IntN(steps))
			sum += c[j]
		}
		c[goals-1] = math.Floor(float64(steps)-1-sum/float64(goals-1)) + float64(rng.IntN(3))
		costs = append(costs, c)
	}
	return costs
}

func frontOf(costs [][]float64) *Front[int] {
	var f Front[int]
	for i, c := range costs {
		f.Add(c, i)
	}
	return &f
}

func TestAFrontKeepsTheFirstOfEachPointThatNoneBeats(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for goals := 2; goals <= 6; goals++ {
		costs := shell(rng, 1500, goals, 400/(goals-1)/(goals-1))
		var want, got []int
		for i, c := range costs {
			beaten := false
			for k, other := range costs {
				beaten = beaten || Covers(other, c) && (k < i || !Covers(c, other))
			}
			if !beaten {
				want = append(want, i)
			}
		}
		f := frontOf(costs)
		for _, p := range f.Points() {
			got = append(got, p.Item)
		}
		if slices.Sort(got); !slices.Equal(got, want) || f.Len() != len(want) || len(want) < 100 {
			t.Errorf("%d goals: kept %d points and counted %d, want %d", goals, len(got), f.Len(), len(want))
		}
	}
}

func TestHypervolumeCountsTheCellsCovered(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	const side = 5
	for goals := 2; goals <= 6; goals++ {
		costs, cells := shell(rng, 30, goals, side+1), 0.0
		for code := range int(math.Pow(side, float64(goals))) {
			cell := make([]float64, goals)
			for j := range cell {
				cell[j], code = float64(code%side), code/side
			}
			if slices.ContainsFunc(costs, func(c []float64) bool { return Covers(c, cell) }) {
				cells++
			}
		}
		reference := slices.Repeat([]float64{side}, goals)
		if got := Hypervolume(costs, reference); got != cells || cells == 0 {
			t.Errorf("%d goals: got %v, want %v", goals, got, cells)
		}
		if got := Hypervolume(costs[1:], reference) + Gain(costs[0], costs[1:], reference); got != cells {
			t.Errorf("%d goals: with the gain of one point got %v, want %v", goals, got, cells)
		}
	}
}

func TestThinningKeepsTheEndsAndTheBalancedPoint(t *testing.T) {
	const n = 100_001
	var f Front[int]
	for i := range n { // in order, which is the worst case for the tree
		angle := math.Pi / 2 * float64(i) / (n - 1)
		f.Add([]float64{-1e300 * math.Cos(angle), -1e-9 * math.Sin(angle)}, i)
	}
	points := f.Points()
	if got := points[Balanced(points)].Item; got != n/2 {
		t.Errorf("the balanced point is %d, want %d", got, n/2)
	}
	thinned := Thin(points, 17)
	for k, p := range thinned {
		if want := k * (n - 1) / 16; len(thinned) != 17 || math.Abs(float64(p.Item-want)) > n/100 || k%8 == 0 && p.Item != want {
			t.Errorf("point %d of %d is %d, want about %d", k, len(thinned), p.Item, want)
		}
	}
}

func TestAnInfiniteCostIsAnEndButNotBalanced(t *testing.T) {
	points := frontOf([][]float64{{0, math.Inf(1)}, {1, 5}, {2, 1}, {9, 0}}).Points()
	if ends, balanced := Ends(points), Balanced(points); !slices.Equal(ends, []int{0, 3}) || balanced != 2 {
		t.Errorf("got ends %v and balanced point %d", ends, balanced)
	}
}
