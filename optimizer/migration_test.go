package optimizer

import (
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/classic"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

// testIslands makes islands of sde whose members lie at the given values, and are due to send.
func testIslands(values ...[]float64) (islands []*island) {
	for _, list := range values {
		env := method.Environment{Parameters: method.Parameters{Population: len(list)}}
		for _, v := range list {
			env.Known = append(env.Known, method.Member{X: []float64{v}, Outcome: problem.Outcome{Cost: v}})
		}
		islands = append(islands, &island{method: classic.SDE.New(env), generation: 20})
	}
	return islands
}

func memberValues(islands []*island) (values [][]float64) {
	for _, is := range islands {
		var list []float64
		for _, m := range is.method.Members() {
			list = append(list, m.Cost)
		}
		values = append(values, slices.Sorted(slices.Values(list)))
	}
	return values
}

func TestMigration(t *testing.T) {
	for name, test := range map[string]struct {
		settings Islands
		want     [][]float64
	}{
		"ring":         {Islands{}, [][]float64{{2, 3, 30}, {1, 3, 10}, {1, 2, 4}}},
		"full":         {Islands{Topology: "full"}, [][]float64{{1, 2, 3}, {1, 2, 3}, {1, 2, 3}}},
		"star":         {Islands{Topology: "star"}, [][]float64{{1, 2, 3}, {1, 3, 10}, {2, 3, 4}}},
		"two migrants": {Islands{Migrants: 2}, [][]float64{{2, 3, 4}, {1, 3, 10}, {1, 2, 4}}},
		"not due":      {Islands{Every: 21}, [][]float64{{3, 30, 50}, {1, 10, 20}, {2, 4, 5}}},
	} {
		islands := testIslands([]float64{30, 3, 50}, []float64{1, 10, 20}, []float64{5, 4, 2})
		m := newMigration(Config{Islands: test.settings}, len(islands))
		m.exchange(islands, func(*island) {})
		if got := memberValues(islands); !slices.EqualFunc(got, test.want, slices.Equal) {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
		if m.exchange(islands, func(*island) {}) {
			t.Errorf("%s: an island sent twice in one generation", name)
		}
	}
}

func TestRandomEmigrantsReplaceOnlyWorseMembers(t *testing.T) {
	outcomes := map[float64]int{}
	for seed := range uint64(90) {
		islands := testIslands([]float64{1, 2, 9}, []float64{3, 4, 5})
		m := newMigration(Config{Seed: seed, Islands: Islands{Emigrants: "random"}}, 2)
		m.exchange(islands, func(*island) {})
		outcomes[memberValues(islands)[1][0]]++
	}
	if len(outcomes) != 3 || min(outcomes[1], outcomes[2], outcomes[3]) < 15 {
		t.Errorf("want the second island led by 1, 2 and 3 about equally often, got %v", outcomes)
	}
}

func TestIslandsShareWhatTheyFind(t *testing.T) {
	for _, async := range []bool{false, true} {
		// Only island 0 has the start, which is the one good point.
		s, err := New(Config{
			Variables: []Variable{{Min: 0, Max: 1, Start: new(0.123)}},
			Islands:   Islands{Every: 2, Algorithms: []Algorithm{{Name: "ide"}, {}, {Name: "sde", Population: 8}}},
			Async:     async,
			Stop:      Stop{Generations: 12},
		})
		if err != nil {
			t.Fatal(err)
		}
		for s.Stopped() == "" {
			id := s.Ask(1).First
			if err := s.Tell(id, []float64{float64(min(id, 2))}); err != nil {
				t.Fatal(err)
			}
		}
		if last := memberValues(s.islands)[1]; last[0] != 1 {
			t.Errorf("with async %v the start did not reach the next island: %v", async, last)
		}
	}
}
