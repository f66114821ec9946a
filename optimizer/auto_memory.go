package optimizer

import (
	"math"
	"math/rand/v2"
)

var (
	pCR   = float64(0.6)
	pF    = float64(0.5)
	pMinW = int(float64(1))
	pEig  = float64(0.1)
	pLR   = float64(0.02)
)

type autoSetting struct {
	f, cr float64
	basis int // 0 axes, 1 principal
}

type autoMemory struct {
	centres [2][5]autoSetting
	next    [2]int
	sums    [2]struct {
		f, f2, cr, cr2 float64
		n              int
	}
	success [2]float64
	share   float64
}

func newAutoMemory() autoMemory {
	m := autoMemory{share: 0.5, success: [2]float64{0.2, 0.2}}
	for b := range m.centres {
		for i := range m.centres[b] {
			m.centres[b][i] = autoSetting{pF, pCR, b}
		}
	}
	return m
}

func (m *autoMemory) draw(rng *rand.Rand, rotate bool) autoSetting {
	b := 0
	if rotate && rng.Float64() < m.share {
		b = 1
	}
	centre := m.centres[b][rng.IntN(5)]
	s := autoSetting{basis: b, cr: clamp(centre.cr+0.1*rng.NormFloat64(), 0, 1)}
	for s.f <= 0 {
		s.f = min(1, centre.f+0.1*math.Tan(math.Pi*(rng.Float64()-0.5)))
	}
	return s
}

func (m *autoMemory) reward(s autoSetting, gain float64) {
	t := &m.sums[s.basis]
	t.f += gain * s.f
	t.f2 += gain * s.f * s.f
	t.cr += gain * s.cr
	t.cr2 += gain * s.cr * s.cr
	t.n++
}

func (m *autoMemory) tried(s autoSetting, won bool) {
	m.success[s.basis] *= 1 - pLR
	if won {
		m.success[s.basis] += pLR
	}
	a, b := m.success[0]+1e-3, m.success[1]+1e-3
	m.share = clamp(b*b/(a*a+b*b), pEig, 1-pEig)
}

func (m *autoMemory) update() {
	for b := range m.sums {
		t := &m.sums[b]
		if t.n < pMinW || t.f == 0 {
			continue
		}
		c := &m.centres[b][m.next[b]%5]
		m.next[b]++
		c.f, c.cr = (c.f+t.f2/t.f)/2, (c.cr+t.cr2/max(t.cr, 1e-308))/2
		t.f, t.f2, t.cr, t.cr2, t.n = 0, 0, 0, 0, 0
	}
}
