package optimizer

import (
	"cmp"
	"math"
	"slices"

	"github.com/atoll-opt/atoll/optimizer/internal/surrogate"
)

var (
	pModel   = float64(1)
	pNS      = float64(1.5)
	pHist    = float64(2)
	pNear    = float64(0)
	pWork    = float64(2e5)
	pTries   = float64(8)
	pStepMin = float64(0.03)
	pStepMax = float64(0.5)
	pSkill   = float64(0)
	pRmin    = float64(0.02)
)

type autoGuide struct {
	run                  *autoRun
	model                *surrogate.Model
	history              []*member
	unordered            []bool
	box, limits          []surrogate.Range
	sample               int
	fresh                int
	skill                float64
	radius               float64
	success              float64
	credit               float64
	stepped              bool
	values               []float64
	lastGuess, lastTruth *member
	lastModel            *surrogate.Model
	stepper              *member
}

func newAutoGuide(r *autoRun) autoGuide {
	g := autoGuide{run: r, radius: 1, skill: 0.3, success: 0.5, values: make([]float64, 1+len(r.limits))}
	for j, a := range r.space.axes {
		g.unordered = append(g.unordered, a.kind == choiceAxis)
		g.box = append(g.box, surrogate.Range{Min: r.space.lower[j], Max: r.space.upper[j]})
	}
	for _, l := range r.limits {
		g.limits = append(g.limits, surrogate.Range{Min: l.lower, Max: l.upper})
	}
	g.sample = min(int(pNS*float64(surrogate.Coefficients(len(g.box))))+4, 620)
	return g
}

func (g *autoGuide) record(m *member) {
	if pModel == 0 || len(m.x) > 200 || math.IsInf(m.value, 0) || slices.ContainsFunc(m.constraints, func(v float64) bool { return math.IsInf(v, 0) }) {
		return
	}
	g.history = append(g.history, m)
	if len(g.history) > int(pHist*float64(g.sample)) {
		g.history = g.history[1:]
	}
	g.fresh++
}

func (g *autoGuide) refit() {
	n := min(len(g.history), g.sample)
	d := len(g.box)
	work := pWork * min(1, 1000*float64(d)/float64(g.run.plan.length))
	if g.skill < 0.15 {
		work /= 3
	}
	if n < d+2 || g.fresh == 0 || float64(g.fresh)*work < float64(n*n)*(float64(n)/6+float64(d)+20) {
		return
	}
	g.fresh = 0
	chosen := slices.Clone(g.history)
	lead := g.run.members[0].member
	if !slices.Contains(chosen, lead) && !math.IsInf(lead.value, 0) {
		chosen = append(chosen, lead)
	}
	if (pNear > 0 || len(g.limits) > 0) && g.model != nil {
		type dm struct {
			d float64
			m *member
		}
		ds := make([]dm, len(chosen))
		for i, m := range chosen {
			ds[i] = dm{g.model.Distance(m.x, lead.x), m}
		}
		slices.SortFunc(ds, func(a, b dm) int { return cmp.Compare(a.d, b.d) })
		for i := range ds {
			chosen[i] = ds[i].m
		}
	} else {
		slices.SortFunc(chosen, func(a, b *member) int { return compareMembers(*a, *b) })
	}
	points, values := make([][]float64, n), make([][]float64, n)
	for i, m := range chosen[:n] {
		points[i], values[i] = m.x, append([]float64{m.value}, m.constraints...)
	}
	g.model, g.stepped = surrogate.Fit(points, values, g.unordered), false
}

func (g *autoGuide) tries() int {
	if g.model == nil || g.skill < pSkill {
		return 1
	}
	return int(pTries)
}

func (g *autoGuide) predict(x []float64) member {
	g.model.Predict(g.values, x)
	guess := member{outcome: outcome{value: g.values[0]}}
	for k, l := range g.run.limits {
		guess.violation += l.excess(g.values[k+1])
	}
	return guess
}

func (g *autoGuide) check(x []float64, parent *member) func(*member) {
	if g.model == nil {
		return nil
	}
	guess := g.predict(x)
	model := g.model
	var before member
	ok := g.lastTruth != nil
	truth := g.lastTruth
	if ok {
		before = g.predict(truth.x)
	}
	_ = model
	return func(m *member) {
		if ok {
			agree := -1.0
			if g.run.ahead(&guess, &before) == g.run.ahead(m, truth) {
				agree = 1
			}
			g.skill += 0.03 * (agree - g.skill)
		}
		g.lastTruth = m
	}
}

func (g *autoGuide) propose(x []float64) autoTicket {
	g.refit()
	r := g.run
	g.credit = min(1, g.credit+clamp(g.success, pStepMin, pStepMax))
	lead := r.members[0]
	if g.model == nil || g.credit < 1 || g.stepped && g.stepper == lead.member {
		return nil
	}
	g.credit--
	g.stepped, g.stepper = true, lead.member
	from := lead.member
	copy(x, g.model.Descend(from.x, g.radius, g.box, g.limits))
	length := g.model.Distance(x, from.x)
	if !(length > 0) {
		return nil
	}
	return func(m *member) {
		g.record(m)
		g.success *= 0.85
		if r.ahead(m, from) {
			g.success += 0.15
			g.radius = min(max(g.radius, 2*length), 8)
			r.idle = 0
			if pJoin == 0 {
				r.admit(m)
			} else {
				r.contest(lead, m)
			}
		} else {
			g.radius = min(g.radius, length) / 2
			if g.radius < pRmin {
				g.radius = 1
			}
		}
	}
}
