package optimizer

var pScan = float64(0.85)

type autoLocal struct{}

func (a *auto) side(x []float64) autoTicket {
	if a.scan == nil && len(a.run.design) == 0 && len(a.run.members) >= 4 {
		a.scan = &autoScan{auto: a, base: a.run.members[0].member}
		if pScan > 0 && len(a.limits) == 0 {
			a.scan.test(a.run.members[2].member)
		}
	}
	if a.scan != nil && a.rng.Float64() < pScan {
		if t := a.scan.propose(x); t != nil {
			a.run.proposed++
			return t
		}
	}
	return nil
}
