package main

import (
	"fmt"

	"github.com/atoll-opt/atoll/optimizer"
)

// slotRounds is how many run times a user is taken to wait. The peers know it too.
const slotRounds = 25

// slots measures what a larger cluster buys in the same time.
func (b bench) slots() error {
	sizes := []int{8, 64, 256, 1024}
	for _, s := range []suite{{"cec2014", 10}, {"cec2013", 10}} {
		printHeader(fmt.Sprintf("Score on %s at %d-D after %d rounds, %d seeds", s.name, s.dimension, slotRounds, b.seeds),
			"method", "8 slots", "64", "256", "1,024")
		for _, method := range []struct {
			name    string
			islands int // 0 for a peer
		}{{"auto", 1}, {"auto, 4 islands", 4}, {"cmaes-rounds", 0}, {"scipy-rounds", 0}} {
			row := []string{method.name}
			for _, slots := range sizes {
				errors, err := b.roundErrors(method.name, method.islands, s, slots)
				if err != nil {
					return err
				}
				row = append(row, fmt.Sprintf("%.3f", score(errors...)))
			}
			printRow(row...)
		}
	}
	return nil
}

func (b bench) roundErrors(method string, islands int, s suite, slots int) ([][]float64, error) {
	if islands == 0 {
		return b.peerErrors(method, s, slotRounds*slots)
	}
	return b.ownErrors(s, optimizer.Config{
		Concurrency: slots, Islands: optimizer.Islands{Count: islands}, Stop: optimizer.Stop{Evaluations: int64(slotRounds * slots)},
	}, steady)
}
