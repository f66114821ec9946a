package optimizer

import (
	"math"
	"math/rand/v2"
)

// An autoSetting holds the parameters of one trial.
type autoSetting struct {
	f, cr   float64
	rotated bool // crossover is along the population's principal axes
}

// autoTuner draws settings like those that have succeeded, as SHADE does. Plain and rotated
// crossover suit different settings, so each has its own history.
type autoTuner struct {
	plain, rotated autoHistory
	share          float64 // of the trials that are rotated
}

type autoHistory struct {
	centres [5]autoSetting
	oldest  int
	success float64 // the recent share of trials that beat their parents
	// These sum over the generation's successes, weighted by gain.
	f, f2, cr, cr2 float64
}

func newAutoTuner() autoTuner {
	h := autoHistory{success: 0.2}
	for i := range h.centres {
		h.centres[i] = autoSetting{f: 0.5, cr: 0.6}
	}
	return autoTuner{plain: h, rotated: h, share: 0.5}
}

func (t *autoTuner) history(rotated bool) *autoHistory {
	if rotated {
		return &t.rotated
	}
	return &t.plain
}

func (t *autoTuner) draw(rng *rand.Rand, mayRotate bool) autoSetting {
	s := autoSetting{rotated: mayRotate && chance(rng, t.share)}
	h := t.history(s.rotated)
	centre := h.centres[rng.IntN(len(h.centres))]
	s.cr = clamp(centre.cr+0.1*rng.NormFloat64(), 0, 1)
	for s.f <= 0 {
		s.f = min(1, centre.f+0.1*math.Tan(math.Pi*(rng.Float64()-0.5))) // Cauchy
	}
	return s
}

func (t *autoTuner) record(s autoSetting, gain float64) {
	h := t.history(s.rotated)
	const rate = 0.02
	h.success *= 1 - rate
	if gain > 0 {
		h.success += rate
		h.f, h.f2 = h.f+gain*s.f, h.f2+gain*s.f*s.f
		h.cr, h.cr2 = h.cr+gain*s.cr, h.cr2+gain*s.cr*s.cr
	}
}

// update ends a generation.
func (t *autoTuner) update() {
	t.plain.update()
	t.rotated.update()
	odds := (t.rotated.success + 1e-3) / (t.plain.success + 1e-3)
	t.share = clamp(odds*odds/(1+odds*odds), 0.1, 0.9)
}

// update moves the oldest centre halfway to the Lehmer means, which lean towards large values:
// small steps succeed more often, but gain less.
func (h *autoHistory) update() {
	if h.f == 0 {
		return
	}
	c := &h.centres[h.oldest]
	c.f = (c.f + h.f2/h.f) / 2
	c.cr = (c.cr + h.cr2/max(h.cr, math.SmallestNonzeroFloat64)) / 2
	h.oldest = (h.oldest + 1) % len(h.centres)
	h.f, h.f2, h.cr, h.cr2 = 0, 0, 0, 0
}
