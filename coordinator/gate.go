package coordinator

import (
	"context"
	"crypto/subtle"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// gate checks the token of each call from its headers, before any message is read.
type gate struct{ admin, worker string }

func (g gate) admit(ctx context.Context, call *tap.Info) (context.Context, error) {
	var token string
	if values := call.Header.Get("authorization"); len(values) == 1 {
		token = strings.TrimPrefix(values[0], "Bearer ")
	}
	switch {
	case call.FullMethodName == "/grpc.health.v1.Health/Check": // for probes, which hold no token
	case matches(token, g.admin):
	case !matches(token, g.worker):
		return ctx, status.Error(codes.Unauthenticated, "the token is missing or wrong")
	case call.FullMethodName != atollv1.WorkerService_Work_FullMethodName:
		return ctx, status.Error(codes.PermissionDenied, "a worker's token can only evaluate; use admin.join")
	}
	return ctx, nil
}

func matches(token, want string) bool {
	return subtle.ConstantTimeCompare([]byte(token), []byte(want)) == 1
}
