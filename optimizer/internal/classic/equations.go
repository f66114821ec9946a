package classic

import (
	"math/bits"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// The paper's equations, under its names and numbers. Each writes its first argument. Products are
// wrapped in float64 so that no CPU fuses them with a sum, which would change the last bit and so the run.

// mutate is the standard mutation, equation 1. It clips v itself, which saves sde a second pass.
func mutate(v, xr1, xr2, xr3, pmin, pmax []float64, f float64) {
	xr1, xr2, xr3, pmin, pmax = xr1[:len(v)], xr2[:len(v)], xr3[:len(v)], pmin[:len(v)], pmax[:len(v)]
	for j := range v {
		vj := xr1[j] + float64(f*(xr2[j]-xr3[j]))
		v[j] = vj
		if vj > pmax[j] || vj < pmin[j] {
			v[j] = method.Clamp(vj, pmin[j], pmax[j])
		}
	}
}

// crossOver is the standard crossover, equation 3. It turns the mutant u into the trial by taking
// from the target x the coordinates whose bit in fromTarget is set: those with r(j) > CR, which the
// paper misprints as r(j) < CR. The caller keeps the mutant's coordinate rn(i).
func crossOver(u, x []float64, fromTarget uint64) {
	for ; fromTarget != 0; fromTarget &= fromTarget - 1 {
		j := bits.TrailingZeros64(fromTarget)
		u[j] = x[j]
	}
}

// improvedMutants is the improved mutation, equations 9 to 13.
func improvedMutants(m *[5][]float64, xk, xbest []float64, xr *[5][]float64, f, lambda float64) {
	m1, m2, m3, m4, m5 := m[0], m[1], m[2], m[3], m[4]
	for j := range xk {
		k, best := xk[j], xbest[j]
		r1, r2, r3, r4, r5 := xr[0][j], xr[1][j], xr[2][j], xr[3][j], xr[4][j]

		m1[j] = r1 + float64(f*(r2-r3))                           // (9)
		m2[j] = best + float64(f*(r1-r2))                         // (10)
		m3[j] = r1 + float64(f*((r2-r3)+(r4-r5)))                 // (11)
		m4[j] = best + float64(f*((r1-r2)+(r3-r4)))               // (12)
		m5[j] = k + float64(lambda*(best-k)) + float64(f*(r1-r2)) // (13)
	}
}

// improvedChildren is the improved crossover, equations 14 to 17, of the best mutant v and the
// target xk in the box from pmin to pmax.
func improvedChildren(c *[5][]float64, v, xk, pmin, pmax []float64, w float64) {
	c1, c2, c3, c4 := c[0], c[1], c[2], c[3]
	for j := range v {
		c1[j] = (v[j] + xk[j]) / 2                                               // (14)
		c2[j] = float64(pmax[j]*(1-w)) + float64(max(v[j], xk[j])*w)             // (15)
		c3[j] = float64(pmin[j]*(1-w)) + float64(min(v[j], xk[j])*w)             // (16)
		c4[j] = (float64((pmax[j]+pmin[j])*(1-w)) + float64((v[j]+xk[j])*w)) / 2 // (17)
	}
}
