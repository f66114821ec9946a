package optimizer

import (
	"cmp"
	"math"
	"slices"
)

// Stopped says why the search has stopped, or returns "" while it goes on.
func (s *Search) Stopped() StopReason { return s.reason }

// SetStop replaces the stop rules, also after a stop. The search goes on where the new rules allow,
// with any results that were told meanwhile. One that stopped for failures gets
// Stop.Failures more tries, unless that has been raised.
func (s *Search) SetStop(stop Stop) error {
	if err := stop.validate(len(s.config.Goals)); err != nil {
		return err
	}
	if s.reason == StopFailures {
		s.forgiven = s.applied.failed
		if s.forgiven < cmp.Or(stop.Failures, FailureLimit) {
			s.forgiven = 0
		}
	}
	s.adopt(stop)
	s.shareBudget()
	s.resume()
	return nil
}

func (s *Search) adopt(stop Stop) {
	s.stop, s.target = stop, math.NaN()
	s.policy.reopen()
	if stop.Target != nil {
		s.target = s.problem.Cost(*stop.Target)
	}
}

// resume lets every island propose, and applies the results that are due.
func (s *Search) resume() {
	s.fillAll()
	s.conclude()
	if s.async {
		s.applyLate()
	} else {
		s.applyInOrder()
	}
}

// conclude stops the search if a rule holds, unless its best point is first to be confirmed.
func (s *Search) conclude() {
	s.reason = s.verdict()
	if s.reason == "" || !s.confirmer.postpones(s.reason) {
		return
	}
	s.reason = ""
	if s.active == 0 {
		s.confirmer.start()
	}
}

// verdict returns the first stop rule that holds, if any.
func (s *Search) verdict() StopReason {
	t := &s.applied
	switch {
	case t.failed-s.forgiven >= cmp.Or(s.stop.Failures, FailureLimit) && t.failed == t.evaluations:
		return StopFailures
	case s.stop.Target != nil && s.policy.reached(s.target):
		return StopTarget
	case s.stop.Evaluations > 0 && t.evaluations >= s.stop.Evaluations:
		return StopEvaluations
	case s.stalled() && s.policy.settled():
		return StopStall
	case s.active == 0 && slices.ContainsFunc(s.islands, (*island).finished):
		return StopGenerations
	case s.active == 0:
		return StopExhausted
	}
	return ""
}

func (s *Search) stalled() bool {
	return s.stop.Stall > 0 && s.applied.evaluations-s.progress.at >= s.stop.Stall
}

// proposed counts the evaluations that have been made or proposed.
func (s *Search) proposed() int64 { return s.applied.evaluations + int64(s.active) }

// left is how many more may be proposed, besides one that is kept back to confirm the best point.
func (s *Search) left() int64 {
	if s.stop.Evaluations == 0 {
		return math.MaxInt64
	}
	return s.stop.Evaluations - s.proposed() - s.confirmer.reserve()
}

// affordable cuts a number of further candidates down to what the budget allows.
func (s *Search) affordable(n int) int {
	if s.stop.Evaluations == 0 {
		return n
	}
	return int(min(int64(n), s.stop.Evaluations-s.asked))
}
