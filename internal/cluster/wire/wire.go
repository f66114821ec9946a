// Package wire holds what both ends of the worker protocol must agree on,
// beyond its messages.
package wire

import (
	"strings"
	"time"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// MaxSlots is the most slots that one worker may have.
const MaxSlots = 10_000

// MaxNotes is the most notes that workers may add to one job.
const MaxNotes = 50

// A worker that could not evaluate is left alone for FirstRest, and then twice as long each time.
const (
	FirstRest   = 250 * time.Millisecond
	LongestRest = 4 * time.Second
)

const (
	maxCauseBytes  = 1 << 10
	maxStderrBytes = 4 << 10
)

// Offer identifies an objective.
type Offer struct{ Name, Version string }

// OfferFor returns the offer that serves an objective.
func OfferFor(o *atollv1.Objective) Offer { return Offer{o.GetName(), o.GetVersion()} }

func (o Offer) String() string {
	if o.Version == "" {
		return o.Name
	}
	return o.Name + "@" + o.Version
}

// Failure returns a failure whose texts are of bounded size and valid UTF-8,
// without which a message cannot be encoded.
func Failure(index int, cause, stderr string) *atollv1.Failure {
	tail := stderr[max(0, len(stderr)-maxStderrBytes):]
	return &atollv1.Failure{Index: int32(index), Cause: Line(cause), Stderr: strings.Clone(strings.ToValidUTF8(tail, "?"))}
}

// Line returns the beginning of text as one line of valid UTF-8.
func Line(text string) string {
	text = strings.ToValidUTF8(text[:min(len(text), maxCauseBytes)], "?")
	return strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ").Replace(strings.Clone(text))
}
