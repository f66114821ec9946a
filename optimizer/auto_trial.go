package optimizer

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var (
	pP    = float64(0.15)
	pBM   = float64(0.2)
	pBH   = float64(0.5)
	pRank = float64(0)
	pSame = float64(0)
)

func (r *autoRun) screenedTrial(x []float64, parent *member) autoSetting {
	rotate := r.basis.refresh(r)
	setting := r.memory.draw(r.rng, rotate)
	r.trial(x, parent, setting)
	tries := r.guide.tries()
	if tries <= 1 {
		return setting
	}
	best := r.guide.predict(x)
	other := make([]float64, len(x))
	for range tries - 1 {
		s := setting
		if pSame == 0 {
			s = r.memory.draw(r.rng, rotate)
		}
		r.trial(other, parent, s)
		if guess := r.guide.predict(other); r.ahead(&guess, &best) {
			best, setting = guess, s
			copy(x, other)
		}
	}
	return setting
}

func (r *autoRun) trial(x []float64, parent *member, s autoSetting) {
	n := len(r.members)
	leader := r.members[r.rng.IntN(max(2, int(pP*float64(n)+0.5)))].x
	var plus, minus *member
	for plus = parent; plus == parent; {
		i := r.rng.IntN(n)
		if pRank > 0 {
			i = min(i, r.rng.IntN(n))
		}
		plus = r.members[i].member
	}
	for minus = parent; minus == parent || minus == plus; {
		if i := r.rng.IntN(n + len(r.archive)); i < n {
			minus = r.members[i].member
		} else {
			minus = r.archive[i-n]
		}
	}
	for j, at := range parent.x {
		x[j] = s.f * (leader[j] - at + plus.x[j] - minus.x[j])
	}
	forced := r.rng.IntN(len(x))
	if s.basis == 1 {
		step := append(r.basis.scratch[:0], x...)
		r.basis.scratch = step
		for j := range x {
			step[j] /= r.space.upper[j] - r.space.lower[j]
		}
		clear(x)
		for j, direction := range r.basis.directions {
			if j == forced || r.rng.Float64() < s.cr {
				floats.AddScaled(x, floats.Dot(direction, step), direction)
			}
		}
		for j := range x {
			x[j] *= r.space.upper[j] - r.space.lower[j]
		}
	} else {
		for j := range x {
			if j != forced && r.rng.Float64() >= s.cr {
				x[j] = 0
			}
		}
	}
	for j, at := range parent.x {
		x[j] += at
		if bound := clamp(x[j], r.space.lower[j], r.space.upper[j]); bound != x[j] {
			x[j] = (bound + at) / 2
		}
	}
}

type autoBasis struct {
	directions [][]float64
	covariance *mat.SymDense
	at         int64
	scratch    []float64
}

func (b *autoBasis) refresh(r *autoRun) bool {
	d := r.space.dimension()
	if d < 2 || d > 100 {
		return false
	}
	if b.directions != nil && r.proposed < b.at+int64(max(len(r.members), d)) {
		return true
	}
	b.at = r.proposed
	top := r.members[:max(4, int(pBH*float64(len(r.members))))]
	mean, v := make([]float64, d), make([]float64, d)
	for _, s := range top {
		floats.AddScaled(mean, 1/float64(len(top)), s.x)
	}
	c := mat.NewSymDense(d, nil)
	for _, s := range top {
		for j := range v {
			v[j] = (s.x[j] - mean[j]) / (r.space.upper[j] - r.space.lower[j])
		}
		c.SymRankOne(c, 1, mat.NewVecDense(d, v))
	}
	if t := c.Trace(); t > 1e-290 {
		c.ScaleSym(1/t, c)
	}
	if b.covariance != nil {
		rate := min(1, pBM*float64(len(top))/float64(d))
		c.ScaleSym(rate, c)
		b.covariance.ScaleSym(1-rate, b.covariance)
		c.AddSym(c, b.covariance)
	}
	b.covariance = c
	var e mat.EigenSym
	if !e.Factorize(c, true) {
		return b.directions != nil
	}
	var vectors mat.Dense
	e.VectorsTo(&vectors)
	b.directions = make([][]float64, d)
	for j := range d {
		b.directions[j] = mat.Col(nil, j, &vectors)
	}
	return true
}
