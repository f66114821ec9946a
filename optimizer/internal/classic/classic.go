// Package classic holds the two algorithms of the paper: its improved differential evolution, ide,
// and the standard one, sde.
package classic

import "github.com/atoll-opt/atoll/optimizer/internal/method"

// The paper's settings.
const (
	defaultF      = 0.5
	defaultCR     = 0.9
	defaultLambda = 0.95
	defaultW      = 0.9
)

// IDE describes the improved differential evolution. It needs a target and five others.
var IDE = method.Traits{
	New: newIDE, Keys: []string{"f", "lambda", "w"}, Population: 10, LeastPopulation: 6,
	Batch: (ideMutants + ideChildren) / 2.0, CentreBiased: true,
}

// SDE describes the standard differential evolution. It needs a target and three others.
var SDE = method.Traits{New: newSDE, Keys: []string{"f", "cr"}, Population: 100, LeastPopulation: 4, InBox: true}

// valueOr returns *p, or fallback if p is nil.
func valueOr(p *float64, fallback float64) float64 {
	if p == nil {
		return fallback
	}
	return *p
}
