package report

import (
	"testing"

	"google.golang.org/protobuf/proto"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func TestASketchStartsAnewWhenItsJobEndsOrRetries(t *testing.T) {
	s := box(2, 60)
	done, batches := searched(t, s, bowl(1, 1))
	running := proto.CloneOf(done)
	running.State = atollv1.JobState_JOB_STATE_RUNNING
	retried := proto.CloneOf(running)
	retried.Retried = 1
	following := sketched(t, s, running, batches).Sketch
	if !following.Expect(running) || following.Expect(retried) || following.Expect(done) {
		t.Error("a sketch of a running job serves only until it ends or retries")
	}
	if !sketched(t, s, done, batches).Sketch.Expect(done) {
		t.Error("a sketch of an ended job is thrown away")
	}
}
