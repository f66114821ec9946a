package dispatch

import (
	"math"
	"slices"
)

// An ordered search waits for the slowest of a window of runs. Of n whose logarithms spread by σ, that
// takes about σ·√(2 ln n) longer than the usual one.
const (
	leastLossWorthOrder = 0.25
	leastSpreadSamples  = 12
	// Differences below this many seconds are the machine's, and not the simulator's.
	leastSpreadSeconds = 0.02
)

// unevenness watches how a job's run times spread. A slot's first run may include the start of a
// process, so those are compared only with each other.
type unevenness struct {
	first, later durations
	found        bool
}

// watchSpread has the search stop waiting for order, if it is to fill the slots and order keeps it from that.
func (j *Job) watchSpread(s *seat, seconds float64) {
	u, window := &j.unevenness, j.outlook.Window
	if u.found || !j.spec.GetFollowSlots() || j.spec.GetKeepOrder() {
		return
	}
	times := &u.later
	if s.timed < s.worker.slots {
		times = &u.first
	}
	s.timed++
	times.add(seconds)
	if window == nil || !window.Steady || j.outlook.OnDemand || times.samples < leastSpreadSamples || seconds < leastSpreadSeconds {
		return
	}
	const quartilesApart = 1.349 // standard deviations
	sorted := slices.Sorted(slices.Values(times.latest()))
	low, high := sorted[len(sorted)/4], sorted[len(sorted)*3/4]
	loss := math.Log(high/low) / quartilesApart * math.Sqrt(2*math.Log(float64(window.Size)))
	u.found = min(low, high-low) >= leastSpreadSeconds && loss > leastLossWorthOrder
	j.pending.LeaveOrder = u.found
}
