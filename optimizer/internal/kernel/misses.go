package kernel

import (
	"math"

	"github.com/atoll-opt/atoll/optimizer/internal/triangle"
)

// measureMisses finds by how much the model would miss each of its last sites, had it not seen that one.
// They need only the corner of the factor.
func (m *Model) measureMisses(tested int) {
	first := len(m.sites) - tested
	corner := triangle.New(tested)
	for i := range tested {
		copy(corner.Row(i), m.factor.Row(first + i)[first:])
	}
	precisions := corner.Inverse(tested)
	m.misses = make([]float64, len(m.weights))
	for i := range tested {
		for k, w := range m.weights {
			m.misses[k] += math.Abs(w[first+i]) / precisions.Row(i)[i] / float64(tested)
		}
		nearest := math.Inf(1)
		for s := range m.sites {
			if _, radius := m.relate(&m.sites[first+i], &m.sites[s]); s != first+i {
				nearest = min(nearest, radius)
			}
		}
		m.spacing += nearest / float64(tested)
	}
}

// Miss is the mean error in output k at the Data.Tested points, each predicted from all the others.
func (m *Model) Miss(k int) float64 { return m.misses[k] }

// Remoteness is the distance from the last prediction to the nearest point, where that between the tested
// points and theirs is 1.
func (m *Model) Remoteness() float64 { return m.gap / (m.spacing + 1e-300) }
