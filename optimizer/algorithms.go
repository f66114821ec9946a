package optimizer

import (
	"cmp"
	"slices"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/auto"
	"github.com/atoll-opt/atoll/optimizer/internal/classic"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// The names of the algorithms, for [Algorithm].
const (
	// Auto is made for a small budget of evaluations, and needs no settings.
	Auto = "auto"
	// IDE is the paper's improved differential evolution.
	IDE = "ide"
	// SDE is standard differential evolution, DE/rand/1/bin.
	SDE = "sde"
)

var algorithmTraits = map[string]*method.Traits{Auto: &auto.Traits, IDE: &classic.IDE, SDE: &classic.SDE}

// Traits is what those who run a search may need to know of its algorithms.
type Traits struct {
	// Steady means that some island makes a candidate whenever there is room for one. The others
	// wait for whole batches, so Concurrency and Async do little for them.
	Steady bool
	// CentreBiased means that some island is drawn to the centre of the box.
	CentreBiased bool
}

// Traits describes the algorithms of c, but for any of an unknown name.
func (c Config) Traits() (t Traits) {
	for _, a := range c.algorithms() {
		if own := a.traits(); own != nil {
			t.Steady, t.CentreBiased = t.Steady || own.Steady, t.CentreBiased || own.CentreBiased
		}
	}
	return t
}

// traits is nil for an unknown name.
func (a Algorithm) traits() *method.Traits { return algorithmTraits[a.Name] }

// algorithms returns the algorithm of each island, with defaults filled in.
func (c Config) algorithms() []Algorithm {
	mix := c.Islands.Algorithms
	if len(mix) == 0 {
		mix = []Algorithm{c.Algorithm}
	}
	all := make([]Algorithm, max(c.Islands.Count, len(mix)))
	for i := range all {
		all[i] = mix[i%len(mix)].withDefaults()
	}
	return all
}

func (a Algorithm) withDefaults() Algorithm {
	a.Name = cmp.Or(a.Name, Auto)
	if a.traits() != nil {
		a.Population = cmp.Or(a.Population, a.traits().Population)
	}
	return a
}

// algorithmsThat lists by name the algorithms whose traits pass a test.
func algorithmsThat(pass func(*method.Traits) bool) (names []string) {
	for name, traits := range algorithmTraits {
		if pass(traits) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func (a Algorithm) newMethod(env method.Environment) method.Method {
	if env.Space.Dimension() == 0 {
		return &single{}
	}
	env.Parameters = method.Parameters{Population: a.Population, F: a.F, CR: a.CR, Lambda: a.Lambda, W: a.W}
	return a.traits().New(env)
}

// single is the method for a space in which every variable is fixed. It proposes the one point
// and then, unlike any other method, nothing more.
type single struct{ proposed bool }

func (s *single) Propose([]float64) (tag int, ok bool) {
	ok, s.proposed = !s.proposed, true
	return 0, ok
}

func (*single) Tell(int, []float64, *problem.Outcome) {}
func (*single) Generation() int64                     { return 0 }
func (*single) Believe([]float64)                     {}
func (*single) Members() []method.Member              { return nil }
func (*single) Immigrate(method.Member) bool          { return false }
