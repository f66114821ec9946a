package coordinator_test

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc/codes"
	healthv1 "google.golang.org/grpc/health/grpc_health_v1"

	"github.com/atoll-opt/atoll/coordinator"
	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/internal/cluster/bundle"
	"github.com/atoll-opt/atoll/internal/cluster/join"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/sentjob"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// relay is a link to a coordinator that counts its bytes, and may be slow or break.
type relay struct {
	rate                 int   // bytes a second; 0 is no limit
	breakAfter           int64 // bytes of each connection; 0 is never
	carried, connections atomic.Int64
}

// to returns a join file that leads through r.
func (r *relay) to(t *testing.T, file join.File) join.File {
	listener, target := must(net.Listen("tcp", "127.0.0.1:0")), file.Address
	var routines sync.WaitGroup
	t.Cleanup(func() {
		_ = listener.Close()
		routines.Wait()
	})
	routines.Go(func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			r.connections.Add(1)
			far := must(net.Dial("tcp", target))
			routines.Go(func() { r.carry(near, far) })
			routines.Go(func() { r.carry(far, near) })
		}
	})
	file.Address = listener.Addr().String()
	return file
}

func (r *relay) carry(from, to net.Conn) {
	defer to.Close()
	for carried := int64(0); r.breakAfter == 0 || carried < r.breakAfter; {
		buffer := make([]byte, 8<<10)
		n, err := from.Read(buffer)
		if _, failure := to.Write(buffer[:n]); err != nil || failure != nil {
			break
		}
		carried += int64(n)
		r.carried.Add(int64(n))
		if r.rate > 0 {
			time.Sleep(time.Duration(n) * time.Second / time.Duration(r.rate))
		}
	}
	_ = from.Close()
}

// packMesh packs a job with one file of so many bytes.
func packMesh(t *testing.T, size int) (*jobfile.File, *sentjob.Packed) {
	dir := t.TempDir()
	atolltest.Write(t, dir, "a.mesh", strings.Repeat(rand.Text(), size)[:size])
	file := must(jobfile.Load(atolltest.Write(t, dir, "job.yaml",
		"objective: {command: [echo, '{{a}}'], files: [a.mesh]}\nvariables: [{name: a, min: 0, max: 1}]\nstop: {evaluations: 5}")))
	packed := must(sentjob.Pack(t.Context(), file, nil))
	file.Spec.Objective.Bundle = packed.Hash
	return file, packed
}

func (c *cluster) upload(packed *sentjob.Packed, file join.File) {
	if err := packed.Send(c.ctx, atollv1.NewFileServiceClient(c.dial(file)), func(int, int64) {}); err != nil {
		c.t.Fatal(err)
	}
}

func TestASlowTransferIsNotTakenForADeadWorker(t *testing.T) {
	c := newCluster(t, coordinator.Network{WorkerTimeout: 3 * time.Second})
	_, packed := packMesh(t, 450_000)
	c.upload(packed, c.joinFile(join.AdminFile))
	slow := &relay{rate: 100_000}
	remote := bundle.Remote{FileServiceClient: atollv1.NewFileServiceClient(c.dial(slow.to(t, c.joinFile(join.AdminFile))))}
	err := remote.Each(c.ctx, packed.Manifest, []int32{0}, func(file *atollv1.SentFile, content io.Reader) error { return bundle.Copy(io.Discard, content, file) })
	if err == nil { // what was queued may arrive even after the coordinator has hung up
		_, err = remote.Manifest(c.ctx, packed.Hash)
	}
	if n := slow.connections.Load(); err != nil || n != 1 {
		t.Errorf("it took %d connections: %v", n, err)
	}
}

func TestABrokenTransferGoesOnWhereItStopped(t *testing.T) {
	const size = 1_500_000
	c := newCluster(t, coordinator.Network{})
	file, packed := packMesh(t, size)
	up, down := &relay{rate: 4e6, breakAfter: size / 2}, &relay{rate: 4e6, breakAfter: size / 2}
	c.upload(packed, up.to(t, c.joinFile(join.AdminFile)))
	c.submit(file.Spec)

	acceptor := sentjob.Acceptor{Cache: must(sentjob.OpenCache(t.TempDir(), 2*size)), Logger: hclog.NewNullLogger()}
	through := down.to(t, c.joinFile(join.WorkerFile))
	atolltest.Eventually(t, "the files", func() bool {
		evaluator, err := acceptor.Open(c.ctx, c.dial(through), &atollv1.Problem{Objective: file.Spec.GetObjective(), Variables: file.Spec.GetVariables()})
		return err == nil && evaluator.Close() == nil
	})
	if sent, fetched := up.carried.Load(), down.carried.Load(); max(sent, fetched) > size*3/2 {
		t.Errorf("%d bytes went up and %d down", sent, fetched)
	}
}

func TestADamagedDraftIsSentAgain(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	_, packed := packMesh(t, 1000)
	shelf := bundle.StateShelf(c.dir)
	atolltest.Write(t, string(shelf), packed.Files[0].GetHash()+".part", "not how it begins")
	c.upload(packed, c.joinFile(join.AdminFile))
	if missing := shelf.Missing(packed.Manifest); len(missing) > 0 {
		t.Errorf("the files %v are missing", missing)
	}
}

func TestTheWorkerTokenReadsOnlyRunningJobsAndNoRecords(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	file, packed := packMesh(t, 10)
	record := must(sentjob.Record(c.ctx, file, nil, packed))
	file.Spec.Record = record.Hash
	c.upload(packed, c.joinFile(join.AdminFile))
	c.upload(record, c.joinFile(join.AdminFile))
	id := c.submit(file.Spec)
	files := atollv1.NewFileServiceClient(c.dial(c.joinFile(join.WorkerFile)))
	wantDenied := func(hash string) {
		t.Helper()
		_, err := files.GetManifest(c.ctx, &atollv1.GetManifestRequest{Bundle: hash})
		wantStatus(t, err, codes.PermissionDenied, "that is running")
		_, err = must(files.FetchFiles(c.ctx, &atollv1.FetchFilesRequest{Bundle: hash, Files: []int32{0}})).Recv()
		wantStatus(t, err, codes.PermissionDenied, "that is running")
	}
	must(files.GetManifest(c.ctx, &atollv1.GetManifestRequest{Bundle: packed.Hash}))
	wantDenied(record.Hash)
	must(c.CancelJob(c.ctx, &atollv1.CancelJobRequest{Job: id}))
	wantDenied(packed.Hash)
}

func TestARenewedCertificateNeedsNoRestartAndAnExpiredOneIsNamed(t *testing.T) {
	dir, key := t.TempDir(), must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	write := func(name, kind string, der []byte) string {
		return atolltest.Write(t, dir, name, string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})))
	}
	authority := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true}
	authority.Subject.CommonName = "authority"
	certify := func(lasting time.Duration) string {
		host := &x509.Certificate{DNSNames: []string{"host"}, NotAfter: time.Now().Add(lasting)}
		return write("cert.pem", "CERTIFICATE", must(x509.CreateCertificate(rand.Reader, host, authority, key.Public(), key)))
	}
	c := newCluster(t, coordinator.Network{
		CAFile:  write("ca.pem", "CERTIFICATE", must(x509.CreateCertificate(rand.Reader, authority, authority, key.Public(), key))),
		KeyFile: write("key.pem", "PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(key))), CertFile: certify(time.Hour),
	})
	copied := c.joinFile(join.WorkerFile)
	check := func() error {
		conn := must(copied.Dial())
		defer conn.Close()
		_, err := healthv1.NewHealthClient(conn).Check(c.ctx, &healthv1.HealthCheckRequest{})
		return err
	}
	atolltest.Eventually(t, "a renewal that soon expires", func() bool {
		certify(2 * time.Second)
		return time.Until(servedExpiry(c.ctx, copied)) < time.Minute
	})
	atolltest.Eventually(t, "the expiry", func() bool { return join.Expiry(check()) != nil })
	certify(time.Hour)
	if err := check(); err != nil {
		t.Error(err)
	}
	if err := os.WriteFile(filepath.Join(dir, "cert.pem"), []byte("half written"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := check(); err != nil {
		t.Error(err)
	}
}

func servedExpiry(ctx context.Context, file join.File) time.Time {
	dialer := tls.Dialer{Config: &tls.Config{InsecureSkipVerify: true, NextProtos: []string{"h2"}}} // it only reads the date
	conn := must(dialer.DialContext(ctx, "tcp", file.Address))
	defer conn.Close()
	return conn.(*tls.Conn).ConnectionState().PeerCertificates[0].NotAfter
}
