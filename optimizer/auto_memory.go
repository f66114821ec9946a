package optimizer

import (
	"math"
	"math/rand/v2"
)

var (
	pCR  = float64(0.6)
	pF   = float64(0.5)
	pEig = float64(0.1)
	pLR  = float64(0.02)
	pAvg = float64(0.5)
)

// An autoSetting holds the parameters of one trial.
type autoSetting struct {
	f, cr   float64
	rotated bool // crossover is along the population's principal axes
}

// autoMemory draws settings like those that have succeeded, as SHADE does. Plain and rotated
// crossover suit different settings, so each has its own history.
type autoMemory struct {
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

func newAutoMemory() autoMemory {
	h := autoHistory{success: 0.2}
	for i := range h.centres {
		h.centres[i] = autoSetting{f: pF, cr: pCR}
	}
	return autoMemory{plain: h, rotated: h, share: 0.5}
}

func (m *autoMemory) history(rotated bool) *autoHistory {
	if rotated {
		return &m.rotated
	}
	return &m.plain
}

func (m *autoMemory) draw(rng *rand.Rand, mayRotate bool) autoSetting {
	s := autoSetting{rotated: mayRotate && chance(rng, m.share)}
	h := m.history(s.rotated)
	centre := h.centres[rng.IntN(len(h.centres))]
	s.cr = clamp(centre.cr+0.1*rng.NormFloat64(), 0, 1)
	for s.f <= 0 {
		s.f = min(1, centre.f+0.1*math.Tan(math.Pi*(rng.Float64()-0.5))) // Cauchy
	}
	return s
}

func (m *autoMemory) record(s autoSetting, gain float64) {
	h := m.history(s.rotated)
	h.success *= 1 - pLR
	if gain > 0 {
		h.success += pLR
		h.f, h.f2 = h.f+gain*s.f, h.f2+gain*s.f*s.f
		h.cr, h.cr2 = h.cr+gain*s.cr, h.cr2+gain*s.cr*s.cr
	}
}

// update ends a generation.
func (m *autoMemory) update() {
	m.plain.update()
	m.rotated.update()
	odds := (m.rotated.success + 1e-3) / (m.plain.success + 1e-3)
	m.share = clamp(odds*odds/(1+odds*odds), pEig, 1-pEig)
}

// update moves the oldest centre halfway to the Lehmer means, which lean towards large values:
// small steps succeed more often, but gain less.
func (h *autoHistory) update() {
	if h.f == 0 {
		return
	}
	c := &h.centres[h.oldest]
	c.f += pAvg * (h.f2/h.f - c.f)
	c.cr += pAvg * (h.cr2/max(h.cr, math.SmallestNonzeroFloat64) - c.cr)
	h.oldest = (h.oldest + 1) % len(h.centres)
	h.f, h.f2, h.cr, h.cr2 = 0, 0, 0, 0
}
