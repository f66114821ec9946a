package coordinator

import (
	"context"
	"crypto/subtle"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/grpc/tap"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// workerMethods are all that the worker token may call.
var workerMethods = []string{
	atollv1.WorkerService_Work_FullMethodName, atollv1.FileService_GetManifest_FullMethodName, atollv1.FileService_FetchFiles_FullMethodName,
}

// workerToken is the key of a value in the context of each call that came with that token.
type workerToken struct{}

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
	case !slices.Contains(workerMethods, call.FullMethodName):
		return ctx, status.Error(codes.PermissionDenied, "a worker's token can only evaluate; use admin.join")
	default:
		return context.WithValue(ctx, workerToken{}, true), nil
	}
	return ctx, nil
}

// admitAnyone is the gate of a coordinator without tokens. A sent job runs commands on the
// workers, so no one may send files there, and no one gets those that were sent before.
func admitAnyone(ctx context.Context, call *tap.Info) (context.Context, error) {
	if strings.HasPrefix(call.FullMethodName, "/"+atollv1.FileService_ServiceDesc.ServiceName+"/") {
		return ctx, status.Error(codes.PermissionDenied, "a job's files travel only with a token, and this coordinator has none: start it without --insecure")
	}
	return ctx, nil
}

func matches(token, want string) bool {
	return subtle.ConstantTimeCompare([]byte(token), []byte(want)) == 1
}
