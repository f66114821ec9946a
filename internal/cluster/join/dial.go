package join

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"
)

// MaxMessageBytes is the most that a coordinator or its clients receive at
// once. Only a job with a large warm start comes near it.
const MaxMessageBytes = 16 << 20

// WindowBytes is the flow-control window of both sides. Fixing it turns off
// gRPC's estimator, which costs a ping for nearly every message.
const WindowBytes = 4 << 20

var redial = backoff.Config{BaseDelay: 100 * time.Millisecond, Multiplier: 2, Jitter: 0.2, MaxDelay: time.Second}

// Dial returns a connection to f's coordinator, made on first use.
func (f File) Dial() (*grpc.ClientConn, error) {
	options := []grpc.DialOption{
		// A silent link is given up after 15 s. gRPC allows no shorter Time.
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 10 * time.Second, Timeout: 5 * time.Second}),
		grpc.WithConnectParams(grpc.ConnectParams{MinConnectTimeout: 10 * time.Second, Backoff: redial}),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(MaxMessageBytes)),
		grpc.WithStaticStreamWindowSize(WindowBytes),
		grpc.WithStaticConnWindowSize(WindowBytes),
		// Clusters often set HTTPS_PROXY for the outside world, which cannot reach a coordinator.
		grpc.WithNoProxy(),
		grpc.WithContextDialer(dialPatiently),
	}
	if f.Insecure {
		options = append(options, grpc.WithTransportCredentials(WithPulse(insecure.NewCredentials())))
	} else {
		roots := x509.NewCertPool()
		if !roots.AppendCertsFromPEM([]byte(f.Certificate)) {
			return nil, errors.New("the join file holds no certificate; copy it again from the coordinator's state folder")
		}
		config := &tls.Config{RootCAs: roots, ServerName: f.ServerName, MinVersion: tls.VersionTLS12}
		options = append(options,
			grpc.WithTransportCredentials(WithPulse(credentials.NewTLS(config))), grpc.WithPerRPCCredentials(bearer(f.Token)))
	}
	return grpc.NewClient("passthrough:///"+f.Address, options...)
}

// Refused reports whether err means that one side does not accept the other's
// credentials, which trying again with the same join file will not mend.
func Refused(err error) bool {
	s := status.Convert(err)
	return s.Code() == codes.Unauthenticated || s.Code() == codes.PermissionDenied ||
		s.Code() == codes.Unavailable && strings.Contains(s.Message(), "x509:")
}

// Expiry says so if err means that the coordinator's certificate is out of date, which no join file mends. It is nil otherwise.
func Expiry(err error) error {
	_, dates, expired := strings.Cut(status.Convert(err).Message(), "x509: certificate has expired or is not yet valid: ")
	if !expired {
		return nil
	}
	return fmt.Errorf("the coordinator's certificate has expired, or a clock is wrong: %s; renew the certificate, or set the clock", strings.TrimRight(dates, `"`))
}

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

func (bearer) RequireTransportSecurity() bool { return true }
