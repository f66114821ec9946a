package coordinator_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	healthv1 "google.golang.org/grpc/health/grpc_health_v1"
	reflectionv1 "google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/atoll-opt/atoll/coordinator"
	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/internal/cluster/join"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

// wantRefused tries every method of the job service.
func (c *cluster) wantRefused(file join.File, code codes.Code) {
	c.t.Helper()
	conn, service := c.dial(file), atollv1.JobService_ServiceDesc
	var methods []string
	for _, method := range service.Methods {
		methods = append(methods, method.MethodName)
	}
	for _, stream := range service.Streams {
		methods = append(methods, stream.StreamName)
	}
	for _, method := range methods {
		wantStatus(c.t, conn.Invoke(c.ctx, "/"+service.ServiceName+"/"+method, &emptypb.Empty{}, &emptypb.Empty{}), code, "")
	}
}

func TestOnlyTheAdminTokenReachesJobs(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	file := c.joinFile(join.WorkerFile)
	c.wantRefused(file, codes.PermissionDenied)
	for _, token := range []string{"", "wrong", file.Token[1:]} {
		file.Token = token
		c.wantRefused(file, codes.Unauthenticated)
	}
	file = c.joinFile(join.AdminFile)
	file.Insecure = true
	c.wantRefused(file, codes.Unavailable)
	file.Insecure, file.Certificate = false, must(join.OwnIdentity(t.TempDir())).Trusted
	c.wantRefused(file, codes.Unavailable)
}

func TestAWorkerWithTheWrongCredentialsGivesUp(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	id := c.submit(job("sde", 5))
	badToken, badCertificate := c.joinFile(join.WorkerFile), c.joinFile(join.WorkerFile)
	badToken.Token, badCertificate.Certificate = "wrong", must(join.OwnIdentity(t.TempDir())).Trusted
	for want, file := range map[string]join.File{"token": badToken, "certificate": badCertificate} {
		path := filepath.Join(t.TempDir(), "worker.join")
		if err := file.Write(path); err != nil {
			t.Fatal(err)
		}
		if err := <-c.addWorker(worker.Config{JoinFile: path}, bowl); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("wrong %s: got %v", want, err)
		}
	}
	if n := len(c.evaluations(id)); n != 0 {
		t.Errorf("%d evaluations were taken", n)
	}
}

func TestCredentialsArePrivateAndLastUntilRotated(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	for _, name := range []string{join.AdminFile, join.WorkerFile, "admin.token", "worker.token", "tls.pem"} {
		if mode := must(os.Stat(filepath.Join(c.dir, name))).Mode().Perm(); mode != 0o600 {
			t.Errorf("%s has mode %v", name, mode)
		}
	}
	c.addWorker(worker.Config{}, bowl)
	c.awaitWorkers(1)
	old := c.joinFile(join.AdminFile)
	if strings.Contains(old.Certificate, "PRIVATE") {
		t.Error("the join file holds the key")
	}
	c.stop()
	c.start()
	if old.Address = c.joinFile(join.AdminFile).Address; old != c.joinFile(join.AdminFile) {
		t.Error("a restart changed the credentials")
	}

	c.stop()
	c.network.RotateTokens = true
	c.start()
	old.Address = c.joinFile(join.AdminFile).Address
	c.wantRefused(old, codes.Unauthenticated)
	c.awaitWorkers(1) // it has read its new join file
}

func TestInsecureNeedsNoCredentials(t *testing.T) {
	c := newCluster(t, coordinator.Network{Insecure: true})
	c.addWorker(worker.Config{}, bowl)
	if file := c.joinFile(join.AdminFile); file.Token != "" || c.finish(c.submit(job("sde", 5))).GetEvaluations() != 5 {
		t.Errorf("got %+v", file)
	}
}

func TestHealthAndReflection(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	file := c.joinFile(join.AdminFile)
	stream := must(reflectionv1.NewServerReflectionClient(c.dial(file)).ServerReflectionInfo(c.ctx))
	_ = stream.Send(&reflectionv1.ServerReflectionRequest{MessageRequest: &reflectionv1.ServerReflectionRequest_ListServices{}})
	services := must(stream.Recv()).GetListServicesResponse().GetService()
	if !slices.ContainsFunc(services, func(s *reflectionv1.ServiceResponse) bool { return s.GetName() == "atoll.v1.WorkerService" }) {
		t.Errorf("got %v", services)
	}
	file.Token = ""
	health := must(healthv1.NewHealthClient(c.dial(file)).Check(c.ctx, &healthv1.HealthCheckRequest{Service: "atoll.v1.JobService"}))
	if health.GetStatus() != healthv1.HealthCheckResponse_SERVING {
		t.Errorf("got %v", health)
	}
}

// issue writes a certificate for a host, its key, and its authority's certificate.
func issue(t *testing.T) coordinator.Network {
	dir, until := t.TempDir(), time.Now().Add(time.Hour)
	write := func(name, kind string, der []byte) string {
		return atolltest.Write(t, dir, name, string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})))
	}
	authorityKey, key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)), must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	authority := &x509.Certificate{
		Subject: pkix.Name{CommonName: "authority"}, NotAfter: until, IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	}
	host := &x509.Certificate{DNSNames: []string{"*.cluster.example"}, NotAfter: until}
	return coordinator.Network{
		CAFile:   write("ca.pem", "CERTIFICATE", must(x509.CreateCertificate(rand.Reader, authority, authority, authorityKey.Public(), authorityKey))),
		CertFile: write("cert.pem", "CERTIFICATE", must(x509.CreateCertificate(rand.Reader, host, authority, key.Public(), authorityKey))),
		KeyFile:  write("key.pem", "PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(key))),
	}
}

func TestOperatorsBringTheirOwnCertificate(t *testing.T) {
	c := newCluster(t, issue(t))
	c.addWorker(worker.Config{}, bowl)
	c.awaitWorkers(1)
	if got := c.joinFile(join.WorkerFile).Certificate; got != string(must(os.ReadFile(c.network.CAFile))) {
		t.Errorf("workers trust %s", got)
	}

	c.stop()
	c.network.CAFile = ""
	c.start()
	c.awaitWorkers(1)

	c.network.CAFile = issue(t).CAFile
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	if err := c.coordinator.Serve(listener, c.network); err == nil || !strings.Contains(err.Error(), "workers would refuse") {
		t.Errorf("with another authority: %v", err)
	}
}
