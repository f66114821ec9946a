package optimizer

import (
	"cmp"
	"math/rand/v2"

	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// migration holds three separate choices: when an island sends, whom, and where to. Whom an
// immigrant replaces is up to the method that receives it.
type migration struct {
	every    int64
	migrants int
	random   bool
	topology string
	rng      *rand.Rand

	parties [][]method.Member // by island, the emigrants under way
	ranks   []int             // scratch
}

func newMigration(c Config, islands int) migration {
	return migration{
		every:    int64(cmp.Or(c.Islands.Every, 20)),
		migrants: cmp.Or(c.Islands.Migrants, 1),
		random:   c.Islands.Emigrants == RandomEmigrants,
		topology: c.Islands.Topology,
		rng:      rand.New(rand.NewPCG(streamSeed(c.Seed, 0))),
		parties:  make([][]method.Member, islands),
	}
}

// exchange moves the emigrants of each island that is due, and reports whether any was. All leave
// before any arrives, so that a member makes one hop at a time. It calls welcomed for an island
// that has taken one in.
func (m *migration) exchange(islands []*island, welcomed func(*island)) bool {
	var due []int
	for i, is := range islands {
		if is.generation-is.migrated >= m.every {
			is.migrated = is.generation - is.generation%m.every
			m.parties[i] = m.choose(m.parties[i], is.method.Members())
			due = append(due, i)
		}
	}
	for _, from := range due {
		for to, is := range islands {
			if !m.connects(from, to, len(islands)) {
				continue
			}
			taken := land(m.parties[from], is)
			if taken {
				welcomed(is)
			}
		}
	}
	return len(due) > 0
}

// land offers a party to an island, and reports whether any of it was taken in.
func land(party []method.Member, is *island) (taken bool) {
	for _, immigrant := range party {
		taken = is.method.Immigrate(immigrant) || taken
	}
	return taken
}

func (m *migration) connects(from, to, islands int) bool {
	switch m.topology {
	case Full:
		return from != to
	case Star:
		return (from == 0) != (to == 0)
	}
	return to == (from+1)%islands
}

// choose copies the emigrants among members into the storage of party.
func (m *migration) choose(party, members []method.Member) []method.Member {
	m.ranks = m.ranks[:0]
	for i := range members {
		m.ranks = append(m.ranks, i)
	}
	size := min(m.migrants, len(members))
	if cap(party) < size {
		party = make([]method.Member, size)
	}
	party = party[:size]
	for i := range party {
		left := m.ranks[i:]
		next := m.next(members, left)
		left[0], left[next] = left[next], left[0]
		party[i].Set(members[left[0]].X, members[left[0]].Outcome)
	}
	return party
}

// next returns the place in left, a list of indices of members, of the next one to emigrate.
func (m *migration) next(members []method.Member, left []int) int {
	if m.random {
		return m.rng.IntN(len(left))
	}
	staying := make([]method.Member, len(left))
	for i, index := range left {
		staying[i] = members[index]
	}
	return method.Leader(staying, m.rng)
}

// migrate lets the islands that are due exchange members.
func (s *Search) migrate() {
	if len(s.islands) == 1 {
		return
	}
	moved := s.migration.exchange(s.islands, func(is *island) {
		if s.cache != nil { // it may have run out of new points
			is.encourage()
			s.fill(is)
		}
	})
	if moved && s.async {
		s.measureShares()
	}
}
