package classic

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/optimizer/internal/method"
)

func member(costs ...float64) method.Member {
	return method.Member{X: costs, Outcome: problem.Outcome{Cost: costs[0], Costs: costs}}
}

func TestAPopulationKeepsItsFrontSpreadOut(t *testing.T) {
	p := population{size: 4, rows: []method.Member{member(0, 10), member(1, 9), member(9, 9), member(10, 0)}}
	for seed := range uint64(20) {
		if leader := method.Leader(p.rows, rand.New(rand.NewPCG(seed, 0))); leader == 2 {
			t.Fatal("a beaten member leads")
		}
	}
	for _, c := range []struct {
		immigrant method.Member
		taken     bool
	}{{member(9.5, 9.5), false}, {member(5, 5), true}, {member(0.5, 9.5), false}, {member(0.8, 6), true}} {
		if p.Immigrate(c.immigrant) != c.taken {
			t.Errorf("%v: want it taken: %v", c.immigrant.Costs, c.taken)
		}
	}
	var firsts []float64
	for _, row := range p.rows {
		firsts = append(firsts, row.Cost)
	}
	slices.Sort(firsts)
	if !slices.Equal(firsts, []float64{0, 0.8, 5, 10}) {
		t.Errorf("the members' first goals are %v", firsts)
	}
}
