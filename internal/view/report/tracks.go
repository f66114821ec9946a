package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/job/evaluation"
	"github.com/atoll-opt/atoll/internal/view/describe"
)

// track is the rows of a series that differ only in their position, such as those of one site or depth.
type track struct {
	name string
	rows []evaluation.Row
}

// tracksOf splits a series by its keys, and names the key that gives the positions. It
// returns no tracks if the rows form no curves, as when each is a well of its own.
func tracksOf(s evaluation.Series) (tracks []track, axis string) {
	if slices.ContainsFunc(s.Rows, func(r evaluation.Row) bool { return r.Position == nil }) {
		return nil, ""
	}
	names, along := s.Description.GetKeyNames(), positionKey(s)
	axis = "row"
	if along >= 0 {
		axis = describe.Short(names[along], 40)
	}
	places := map[string]int{}
	for _, r := range s.Rows {
		var parts []string
		for k, text := range r.GetKeys() {
			if k != along {
				parts = append(parts, names[k]+" "+text)
			}
		}
		name := strings.Join(parts, ", ")
		if _, known := places[name]; !known {
			places[name], tracks = len(tracks), append(tracks, track{name: describe.Short(name, 50)})
		}
		tracks[places[name]].rows = append(tracks[places[name]].rows, r)
	}
	if 2*len(tracks) > len(s.Rows) {
		return nil, ""
	}
	for _, t := range tracks {
		slices.SortStableFunc(t.rows, func(a, b evaluation.Row) int { return cmp.Compare(a.GetPosition(), b.GetPosition()) })
	}
	return tracks, axis
}

// positionKey returns the first key whose texts go one to one with the positions, or else the first that
// settles them, as when a time is written in two ways. It is -1 if there is none.
func positionKey(s evaluation.Series) int {
	found, fewest := -1, math.MaxInt
	for k := range s.Description.GetKeyNames() {
		positions := map[string]float64{}
		differs := slices.ContainsFunc(s.Rows, func(r evaluation.Row) bool {
			was, known := positions[r.GetKeys()[k]]
			positions[r.GetKeys()[k]] = r.GetPosition()
			return known && was != r.GetPosition()
		})
		if !differs && len(positions) < fewest {
			found, fewest = k, len(positions)
		}
	}
	return found
}

// stretches splits a track where observations are missing. Among even steps that is any longer one.
// Among uneven steps, such as those of a sample, it is one that dwarfs those beside it.
func (t track) stretches(sampled bool) (all [][]evaluation.Row) {
	steps := make([]float64, len(t.rows)-1)
	for i := range steps {
		steps[i] = t.rows[i+1].GetPosition() - t.rows[i].GetPosition()
	}
	if len(steps) < 3 {
		return [][]evaluation.Row{t.rows}
	}
	sorted := slices.Sorted(slices.Values(steps))
	usual := sorted[(len(sorted)-1)/2]
	even := !sampled && usual < 1.15*sorted[0] // months differ by 11%
	from := 0
	for i, step := range steps {
		beside := slices.Concat(steps[max(0, i-1):i], steps[i+1:min(len(steps), i+2)])
		if even && step > 1.5*usual || step > 4*max(usual, slices.Max(beside)) {
			all, from = append(all, t.rows[from:i+1]), i+1
		}
	}
	return append(all, t.rows[from:])
}
