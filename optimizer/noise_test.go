package optimizer_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/atoll-opt/atoll/optimizer"
)

// walled returns the answer for a noisy bowl whose sum of variables may not pass 1.5, which leaves 0.75
// as its least. Beyond that wall it fails or, with a limit, raises a flag.
func walled(t tester, limit *float64, evaluations int64, seed uint64) optimizer.Result {
	c, rng := job("auto", evaluations, box(3, -2, 2)...), rand.New(rand.NewPCG(seed, 1))
	c.Noisy, c.Seed = true, seed
	if limit != nil {
		c.Constraints = []optimizer.Constraint{{Max: limit}}
	}
	return begin(t, c, func(x []float64) []float64 {
		values := []float64{bowl(x)[0] + 0.05*rng.NormFloat64(), 0}[:1+len(c.Constraints)]
		switch {
		case floats.Sum(x) <= 1.5:
		case limit == nil:
			return nil
		default:
			values[1] = 1
		}
		return values
	}).finish()
}

var walls = map[string]*float64{"failures": nil, "a flag below a half": new(0.5), "a flag of 0": new(0.0)}

func TestANoisyAnswerWorksAndIsFeasible(t *testing.T) {
	for name, limit := range walls {
		var truths []float64
		for seed := range uint64(5) {
			r := walled(t, limit, 300, seed)
			if !r.Feasible || r.Repeats < 16 || floats.Sum(r.X) > 1.5 {
				t.Errorf("%s, seed %d: got %+v, want a full set of repeats within the wall", name, seed, r)
			}
			truths = append(truths, bowl(r.X)[0])
		}
		slices.Sort(truths)
		if truths[2] > 0.85 {
			t.Errorf("%s: the true values are %.2f, want their median within two deviations of the noise from 0.75", name, truths)
		}
	}
}

func BenchmarkNoisyAnswersAtAWall(b *testing.B) {
	for name, limit := range walls {
		for _, evaluations := range []int64{300, 1500} {
			var truths []float64
			unsound, failed := 0, int64(0)
			for seed := range uint64(10) {
				r := walled(b, limit, evaluations, seed)
				truths, failed = append(truths, bowl(r.X)[0]), failed+r.Failed
				if !r.Feasible || r.Repeats < 16 {
					unsound++
				}
			}
			slices.Sort(truths)
			b.Logf("%s, %d evaluations: true values %.2f; %d unsound; %d failures a job", name, evaluations, truths, unsound, failed/10)
		}
	}
}

func TestAHugeNoisyValueHasAStandardError(t *testing.T) {
	for _, size := range []float64{1e-200, 1e200, 5e307} {
		c, rng := job("sde", 64, box(1, 0, 1)...), rand.New(rand.NewPCG(1, 1))
		c.Noisy = true
		r := begin(t, c, func([]float64) []float64 { return []float64{size * (1 + 0.02*rng.NormFloat64())} }).finish()
		if !(math.Abs(r.Value/size-1) < 0.02 && math.Abs(r.StandardError/size-0.005) < 0.003) {
			t.Errorf("got %v ± %v, want %v ± 0.5%%", r.Value, r.StandardError, size)
		}
	}
}

// reachedTargets counts the seeds that reach a target, on a bowl whose least mean is 0 under noise of 1.
func reachedTargets(t tester, algorithm string, target float64, seeds uint64) (reached int) {
	for seed := range seeds {
		c := job(algorithm, 1500, box(2, -1, 4)...)
		c.Noisy, c.Seed, c.Stop.Target = true, seed, &target
		d := begin(t, c, noisyBowl(rand.New(rand.NewPCG(seed, 1))))
		if r := d.finish(); r.StopReason == optimizer.StopTarget {
			reached++
			requireEqual(t, "the answer's sample", []int64{r.LastImprovement, int64(r.Repeats)}, []int64{r.Evaluations - 59, 60})
		}
	}
	return reached
}

func TestANoisyTargetIsRarelyReachedByLuck(t *testing.T) {
	if lucky := reachedTargets(t, "ide", -0.01, 100); lucky > 5 {
		t.Errorf("%d of 100 seeds reached a target that no point does", lucky)
	}
	if earned := reachedTargets(t, "ide", 3, 20); earned < 19 {
		t.Errorf("only %d of 20 seeds reached an easy target", earned)
	}
}

func BenchmarkNoisyTargetsReached(b *testing.B) {
	for _, target := range []float64{-0.1, -0.001, 1} {
		b.Logf("%d of 40 seeds reached a target %v above the least mean", reachedTargets(b, "auto", target, 40), target)
	}
}
