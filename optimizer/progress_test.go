package optimizer_test

import (
	"errors"
	"math"
	"testing"

	"github.com/atoll-opt/atoll/optimizer"
)

func TestSmallGainsCountOnlyOnceTheyAddUp(t *testing.T) {
	for gain, want := range map[float64]int64{1e-5: 21, 1e-4: 200} {
		c, value := job("auto", 200, box(2, -5, 5)...), -1.0
		c.Stop.Stall, c.Stop.MinGain = 20, 1e-3
		r := begin(t, c, func([]float64) []float64 { value -= gain; return []float64{value} }).finish()
		requireEqual(t, "evaluations", r.Evaluations, want)
	}
}

func TestAFrontStallsOnceItsHypervolumeDoes(t *testing.T) {
	c := job("auto", 1000, optimizer.Variable{Max: 20}, optimizer.Variable{Max: 5}, optimizer.Variable{Max: 5})
	c.Goals, c.Stop.Stall, c.Stop.MinGain = make([]optimizer.Goal, 2), 20, 1e-3
	r := begin(t, c, func(x []float64) []float64 {
		return append(bowl([]float64{x[0] - 14, x[1] - 3}), bowl([]float64{x[0] - 4, x[2]})...)
	}).finish()
	t.Logf("it stopped after %d evaluations", r.Evaluations)
	if r.StopReason != optimizer.StopStall || r.Evaluations < 100 || r.Evaluations > 300 {
		t.Errorf("got %+v, want a stall after 100 to 300 evaluations", r)
	}
}

func TestMinGainIsAShareAndNeedsStall(t *testing.T) {
	for _, stop := range []optimizer.Stop{{MinGain: 0.1, Evaluations: 9}, {MinGain: 1, Stall: 9}, {MinGain: -0.1, Stall: 9}, {MinGain: math.NaN(), Stall: 9}} {
		err := optimizer.Config{Variables: box(1, 0, 1), Stop: stop}.Validate()
		if refusal, ok := errors.AsType[*optimizer.ConfigError](err); !ok || refusal.Field != "stop.min_gain" {
			t.Errorf("%+v gave %v", stop, err)
		}
	}
}
