//go:build integration

package coordinator_test

import (
	"errors"
	"io"
	"testing"
	"time"

	"github.com/atoll-opt/atoll/coordinator"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// gRPC's defaults would drop a client at its third ping, after 30 s.
func TestAnIdleWorkerStaysConnected(t *testing.T) {
	c := newCluster(t, coordinator.Network{WorkerTimeout: time.Hour})
	stream := c.greet(&atollv1.Hello{Instance: "idle", Slots: 1})
	must(stream.Recv())
	time.AfterFunc(45*time.Second, func() { _ = stream.CloseSend() })
	if _, err := stream.Recv(); !errors.Is(err, io.EOF) {
		t.Errorf("the stream ended with %v", err)
	}
}
