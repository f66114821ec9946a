package main

import (
	"cmp"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/coordinator"
	"github.com/atoll-opt/atoll/internal/cluster/join"
	"github.com/atoll-opt/atoll/internal/cluster/store"
	"github.com/atoll-opt/atoll/internal/parse/realpath"
	"github.com/atoll-opt/atoll/internal/view/dashboard"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// serving is a coordinator with its ports, as `coordinator` and `run` both have.
type serving struct {
	state, listen, http string
	network             coordinator.Network
	filesSize           byteSize

	*coordinator.Coordinator
	log                        hclog.Logger
	grpcListener, httpListener net.Listener
	closers                    []io.Closer
}

func (s *serving) addFlags(cmd *cobra.Command, listen string) {
	flags := cmd.Flags()
	flags.StringVar(&s.state, "state", join.DefaultStateDir, "`folder` for jobs, results and credentials")
	flags.StringVar(&s.listen, "listen", listen, "`address` at which workers and clients connect; port 0 picks a free one")
	flags.StringVar(&s.http, "http", "", "`address` of the dashboard, /metrics and /healthz")
	flags.StringVar(&s.network.Advertise, "advertise", "", "`host` or host:port for the join files (default: from --listen)")
	flags.StringVar(&s.network.WorkerJoinCopy, "worker-join", "", "also write worker.join to this `file`")
	flags.DurationVar(&s.network.WorkerTimeout, "worker-timeout", 15*time.Second, "give up a silent worker within this time")
	flags.StringVar(&s.network.CertFile, "tls-cert", "", "your own certificate `file`, in PEM")
	flags.StringVar(&s.network.KeyFile, "tls-key", "", "its key `file`")
	flags.StringVar(&s.network.CAFile, "tls-ca", "", "its authority's certificate `file`, for workers to trust")
	flags.BoolVar(&s.network.RotateTokens, "rotate-tokens", false, "replace every token, so that earlier join files stop working")
	flags.BoolVar(&s.network.Insecure, "insecure", false, "use neither TLS nor tokens for gRPC")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	cmd.MarkFlagsMutuallyExclusive("insecure", "tls-cert")
}

// open takes the state folder and the ports, but answers no one yet. Call close even if it fails.
func (s *serving) open(log hclog.Logger, resume bool) (err error) {
	if timeout := s.network.WorkerTimeout; timeout < 2*time.Second {
		return usageError(fmt.Errorf("--worker-timeout must be at least 2s, got %v", timeout))
	}
	raiseHeapFloor()
	s.log, s.state = log, realpath.Follow(".", s.state)
	if s.Coordinator, err = coordinator.Open(coordinator.Config{StateDir: s.state, Resume: resume, FilesSize: int64(s.filesSize), Logger: log}); err != nil {
		return err
	}
	if s.grpcListener, err = s.bind("--listen", s.listen); err != nil {
		return err
	}
	s.httpListener, err = s.bind("--http", s.http)
	return err
}

func (s *serving) bind(flag, address string) (net.Listener, error) {
	if address == "" {
		return nil, nil
	}
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, usageError(fmt.Errorf("%s must be HOST:PORT or :PORT, got %q", flag, address))
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	s.closers = append(s.closers, listener)
	return listener, nil
}

// serve answers on the ports. The dashboard's address holds its token, so it goes to out, never to the log.
func (s *serving) serve(out io.Writer) error {
	if s.grpcListener != nil {
		if err := s.Serve(s.grpcListener, s.network); err != nil {
			return err
		}
		s.log.Info("listening", "address", s.grpcListener.Addr().String(), "state", s.state)
		if s.network.Insecure {
			s.log.Warn("--insecure: anyone who can reach this port can read, start, cancel and delete jobs")
		}
	}
	if s.httpListener == nil {
		return nil
	}
	return s.serveDashboard(out)
}

func (s *serving) serveDashboard(out io.Writer) error {
	token, err := join.Token(s.state, "dashboard", s.network.RotateTokens)
	if err != nil {
		return err
	}
	reader, err := store.OpenReader(s.state)
	if err != nil {
		return err
	}
	server := &http.Server{
		Handler:           dashboard.New(dashboard.Config{Client: s.client(), Store: reader, Token: token, Logger: s.log}),
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       time.Minute,
		ErrorLog:          s.log.StandardLogger(&hclog.StandardLoggerOptions{ForceLevel: hclog.Debug}),
	}
	s.closers = append(s.closers, server, reader)
	go func() { _ = server.Serve(s.httpListener) }()
	address := *s.httpListener.Addr().(*net.TCPAddr)
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	_, _ = fmt.Fprintf(out, "Dashboard: http://%s/?token=%s\n", &address, url.QueryEscape(token))
	return nil
}

func (s *serving) client() client {
	return client{JobServiceClient: atollv1.NewJobServiceClient(s.Conn()), conn: s.Conn()}
}

// close stores what is left. An error here is the likely cause of any other, so it replaces *err.
func (s *serving) close(err *error) {
	for _, closer := range s.closers {
		_ = closer.Close()
	}
	if s.Coordinator != nil {
		*err = cmp.Or(s.Close(), *err)
	}
}
