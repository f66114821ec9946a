package coordinator_test

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/coordinator"
	"github.com/atoll-opt/atoll/internal/cluster/bundle"
	"github.com/atoll-opt/atoll/internal/cluster/join"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

func hashOf(content string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(content))) }

// oneFile lists a bundle that has only a job file.
func oneFile(path, content string) *atollv1.Manifest {
	return &atollv1.Manifest{JobFile: path, Files: []*atollv1.SentFile{{Path: path, Hash: hashOf(content), Size: int64(len(content))}}}
}

// send leaves its stream open, and returns the bundle's hash.
func (c *cluster) send(conn grpc.ClientConnInterface, m *atollv1.Manifest, content string) (string, error) {
	stream, encoded := must(atollv1.NewFileServiceClient(conn).SendFiles(c.ctx)), must(proto.Marshal(m))
	_ = stream.Send(&atollv1.SendFilesRequest{Part: &atollv1.SendFilesRequest_Manifest{Manifest: encoded}})
	answer, err := stream.Recv()
	if len(answer.GetMissing()) > 0 {
		_ = stream.Send(&atollv1.SendFilesRequest{Part: &atollv1.SendFilesRequest_Chunk{Chunk: []byte(content)}})
	}
	if err == nil {
		_, err = stream.Recv()
	}
	return hashOf(string(encoded)), err
}

func TestOnlyTheAdminTokenSendsAndDeletes(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	conn := c.dial(c.joinFile(join.WorkerFile))
	_, err := c.send(conn, oneFile("job.yaml", "a"), "a")
	wantStatus(t, err, codes.PermissionDenied, "use admin.join")
	_, err = atollv1.NewCleanupServiceClient(conn).DeleteJobs(c.ctx, &atollv1.DeleteJobsRequest{})
	wantStatus(t, err, codes.PermissionDenied, "use admin.join")

	open := startCluster(t, coordinator.Network{Insecure: true})
	_, err = open.send(open.dial(open.joinFile(join.AdminFile)), oneFile("job.yaml", "a"), "a")
	wantStatus(t, err, codes.PermissionDenied, "without --insecure")
}

func TestABadBundleIsRefusedAndLeavesNothing(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	for _, path := range []string{"../job.yaml", "/job.yaml", "a/../../job.yaml", `..\job.yaml`, "", "."} {
		_, err := c.send(c.coordinator.Conn(), oneFile(path, "a"), "a")
		wantStatus(t, err, codes.InvalidArgument, "not a plain path")
	}
	for want, spoil := range map[string]func(*atollv1.Manifest){
		"no valid hash":   func(m *atollv1.Manifest) { m.Files[0].Hash = "../atoll.db" },
		"not among them":  func(m *atollv1.Manifest) { m.JobFile = "other.yaml" },
		"listed twice":    func(m *atollv1.Manifest) { m.Folders = []string{"job.yaml"} },
		"at most 20,000":  func(m *atollv1.Manifest) { m.Folders = make([]string, bundle.MaxEntries) },
		"at most 10 GB":   func(m *atollv1.Manifest) { m.Files[0].Size, m.Files = bundle.MaxBytes, append(m.Files, m.Files[0]) },
		"does not match ": func(m *atollv1.Manifest) { m.Files[0].Hash = hashOf("b") },
	} {
		m := oneFile("job.yaml", "a")
		spoil(m)
		_, err := c.send(c.coordinator.Conn(), m, "a")
		wantStatus(t, err, codes.InvalidArgument, want)
	}
	if left, _ := os.ReadDir(string(bundle.StateShelf(c.dir))); len(left) > 0 {
		t.Errorf("the shelf holds %v", left)
	}
	s := job("sde", 5)
	s.Objective.Bundle = hashOf("never sent")
	_, err := c.SubmitJob(c.ctx, &atollv1.SubmitJobRequest{Spec: s})
	wantStatus(t, err, codes.NotFound, "lacks some of the job's files")
}

func TestABundleOutlastsOtherSendersAndIsSentAgainIfDamaged(t *testing.T) {
	c := newCluster(t, coordinator.Network{})
	conn := c.coordinator.Conn()
	s := job("sde", 5)
	s.Objective.Bundle = must(c.send(conn, oneFile("job.yaml", "first"), "first"))
	must(c.send(conn, oneFile("job.yaml", "second"), "second"))
	c.submit(s)

	remote := bundle.Remote{FileServiceClient: atollv1.NewFileServiceClient(c.dial(c.joinFile(join.WorkerFile)))}
	m := must(remote.Manifest(c.ctx, s.GetObjective().GetBundle()))
	fetch := func(position int32) error {
		return remote.Each(c.ctx, m, []int32{position}, func(file *atollv1.SentFile, content io.Reader) error {
			return bundle.Copy(io.Discard, content, file)
		})
	}
	if err := os.WriteFile(filepath.Join(string(bundle.StateShelf(c.dir)), hashOf("first")), []byte("fir5t"), 0o600); err != nil {
		t.Fatal(err)
	}
	wantStatus(t, fetch(0), codes.NotFound, "--send --resume")
	must(c.send(conn, oneFile("job.yaml", "first"), "first"))
	if err := fetch(0); err != nil {
		t.Error(err)
	}
	if fetch(1) == nil {
		t.Error("a file was fetched that the bundle lacks")
	}
}
