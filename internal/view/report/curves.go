package report

import (
	"cmp"
	"fmt"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// curve is the best so far of a job or an island.
type curve struct {
	key
	width   float64
	sketch  *Sketch
	records []mark
	island  bool
}

// records returns each improvement of the job's best, from the warm start's on. Under noise
// those are luck, so it returns the measurements of the answer.
func (j Job) records() []mark {
	if j.Sketch.noisy() {
		return j.measurements()
	}
	var from []mark
	if best := j.Status.GetBest(); best != nil && best.GetEvaluation() == 0 {
		from = []mark{j.Sketch.markOf(best)}
	}
	return j.Sketch.history.all.records(from)
}

func (j Job) islandCurves(most int) []curve {
	sk := j.Sketch
	whole := curve{key{goodColor, ""}, 2, sk, j.records(), false}
	if len(sk.history.islands) < 2 || sk.noisy() {
		return []curve{whole}
	}
	whole.key, whole.width = key{faded(inkColor, 0x38), "all islands"}, 6
	curves := []curve{whole}
	algorithms := sk.spec.GetIslands().GetAlgorithms()
	for i, island := range sk.history.islands[:min(most, len(sk.history.islands))] {
		k := key{palette[i%len(palette)], fmt.Sprint("island ", i)}
		if len(algorithms) > 0 {
			k.Label += " (" + algorithmName(algorithms[i%len(algorithms)]) + ")"
		}
		curves = append(curves, curve{k, 1.5, sk, island.records(nil), true})
	}
	return curves
}

func algorithmName(a *atollv1.Algorithm) string { return cmp.Or(a.GetName(), "auto") }
