package shade

import (
	"math"
	"math/rand/v2"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// A setting holds the parameters of one trial.
type setting struct {
	f, cr   float64
	rotated bool // crossover is along the population's principal axes
}

// successHistories draws settings like those that have succeeded, as SHADE does. Plain and rotated
// crossover suit different settings, so each has its own history.
type successHistories struct {
	plain, rotated successHistory
	share          float64 // of the trials that are rotated
}

type successHistory struct {
	centres [historyLength]setting
	oldest  int
	success float64 // the recent share of trials that beat their parents
	// These sum over the generation's successes, weighted by gain.
	f, f2, cr, cr2 float64
}

func newSuccessHistories() successHistories {
	h := successHistory{success: firstSuccess}
	for i := range h.centres {
		h.centres[i] = setting{f: firstF, cr: firstCR}
	}
	return successHistories{plain: h, rotated: h, share: 0.5}
}

func (t *successHistories) history(rotated bool) *successHistory {
	if rotated {
		return &t.rotated
	}
	return &t.plain
}

func (t *successHistories) draw(rng *rand.Rand, mayRotate bool) setting {
	s := setting{rotated: mayRotate && rng.Float64() < t.share}
	h := t.history(s.rotated)
	centre := h.centres[rng.IntN(len(h.centres))]
	s.cr = method.Clamp(centre.cr+settingSpread*rng.NormFloat64(), 0, 1)
	for s.f <= 0 {
		s.f = min(1, centre.f+settingSpread*math.Tan(math.Pi*(rng.Float64()-0.5))) // Cauchy
	}
	return s
}

func (t *successHistories) record(s setting, gain float64) {
	h := t.history(s.rotated)
	h.success *= 1 - successRate
	if gain > 0 {
		h.success += successRate
		h.f, h.f2 = h.f+gain*s.f, h.f2+gain*s.f*s.f
		h.cr, h.cr2 = h.cr+gain*s.cr, h.cr2+gain*s.cr*s.cr
	}
}

// update ends a generation.
func (t *successHistories) update() {
	t.plain.update()
	t.rotated.update()
	odds := (t.rotated.success + leastSuccess) / (t.plain.success + leastSuccess)
	t.share = method.Clamp(odds*odds/(1+odds*odds), leastShare, 1-leastShare)
}

// update moves the oldest centre halfway to the Lehmer means, which lean towards large values:
// small steps succeed more often, but gain less.
func (h *successHistory) update() {
	if h.f == 0 {
		return
	}
	c := &h.centres[h.oldest]
	c.f = (c.f + h.f2/h.f) / 2
	c.cr = (c.cr + h.cr2/max(h.cr, math.SmallestNonzeroFloat64)) / 2
	h.oldest = (h.oldest + 1) % len(h.centres)
	h.f, h.f2, h.cr, h.cr2 = 0, 0, 0, 0
}
