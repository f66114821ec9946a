//go:build integration

package deploy

import (
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
	"github.com/atoll-opt/atoll/internal/cluster/join"
)

// overrides lets workers see the gate, and keeps a lookup of a stopped
// container's name from going on to this machine's DNS server.
const overrides = `
services:
  coordinator: {dns: [127.0.0.1]}
  client: {dns: [127.0.0.1]}
  worker:
    dns: [127.0.0.1]
    environment: {GATE: /gate/limit}
    volumes: [%q]
`

// project is the repository's compose file, under a name and on ports of its own.
type project struct {
	shell
	*cluster
	name, grpcPort string
	program        []string
}

// composePrograms returns those that are installed, today's first. .ci/compose builds that one.
func composePrograms(t *testing.T) (found [][]string) {
	for _, program := range [][]string{{"docker", "compose"}, {"docker-compose"}} {
		if err := exec.Command(program[0], append(program[1:], "version")...).Run(); err == nil {
			found = append(found, program)
		} else {
			t.Logf("not tested with %s: %v", program, err)
		}
	}
	if len(found) == 0 {
		t.Fatal("no Compose is installed")
	}
	return found
}

func newProject(t *testing.T, program []string, im images, env ...string) *project {
	dir, ports := t.TempDir(), freePorts(t)
	p := &project{cluster: newCluster(t, filepath.Join(dir, join.AdminFile)), name: uniqueName(), grpcPort: ports[0], program: program}
	extra := atolltest.Write(t, dir, "overrides.yml", fmt.Sprintf(overrides, filepath.Dir(p.gate)+":/gate:ro"))
	p.shell = shell{t: t, dir: atolltest.Root(), env: append([]string{
		"COMPOSE_PROJECT_NAME=" + p.name, "COMPOSE_FILE=docker-compose.yml:" + extra, "COMPOSE_HTTP_TIMEOUT=300",
		"ATOLL_BUILDER=" + im.builder, "ATOLL_IMAGE=" + im.atoll, "ATOLL_WORKER_IMAGE=" + im.atoll,
		"ATOLL_GRPC_PORT=" + ports[0], "ATOLL_DASHBOARD_PORT=" + ports[1],
	}, env...)}
	t.Cleanup(func() {
		p.logOnFailure(p.program[0], append(p.program[1:], "logs", "--no-color")...)
		p.compose("--profile", "client", "down", "--volumes", "--remove-orphans", "--timeout", "1")
	})
	return p
}

func (p *project) compose(args ...string) string {
	p.shell.t.Helper()
	return p.run(p.program[0], slices.Concat(p.program[1:], args)...)
}

// startClient starts an atoll command in the client's container.
func (p *project) startClient(args ...string) *atolltest.Process {
	args = slices.Concat(p.program[1:], []string{"run", "--rm", "-T", "client"}, args)
	return atolltest.StartCommand(p.shell.t, p.command(p.program[0], args...))
}

// client returns the standard output of such a command, which must succeed.
func (p *project) client(args ...string) string {
	p.shell.t.Helper()
	return strings.TrimSpace(p.startClient(args...).Expect(0).Stdout())
}

func (p *project) containers(service string) []string {
	return strings.Fields(p.compose("ps", "-q", service))
}

func (p *project) inspect(container, format string) string {
	return p.run("docker", "inspect", "--format", format, container)
}

func testComposeUp(t *testing.T, program []string, im images) {
	p := newProject(t, program, im, "ATOLL_JOB_DIR=./examples/benchmark")
	p.compose("up", "-d")
	expectCalmResult(t, p.client("submit", "job.yaml", "--wait", "--json"), benchmarkFile)
	if page := p.client("report", "benchmark", "-o", "-"); !strings.HasSuffix(page, "</html>") {
		t.Errorf("not a report: %.200s", page)
	}
	p.run("docker", "run", "--rm", "--network", "none", "--workdir", "/tmp", im.atoll, "init") // /tmp is writable

	coordinator, workers := p.containers("coordinator")[0], p.containers("worker")
	if len(workers) != 2 {
		t.Fatalf("%d workers, want 2", len(workers))
	}
	for _, c := range []struct{ container, format, want string }{
		{coordinator, "{{.State.Health.Status}}", "healthy"},
		{coordinator, "{{.Config.User}}", "65532:65532"},
		{coordinator, "{{range .NetworkSettings.Ports}}{{range .}}{{.HostIp}} {{end}}{{end}}", "127.0.0.1 127.0.0.1"},
		{workers[0], "{{.Config.User}}", "65532:65532"},
		{workers[0], `{{range .Mounts}}{{if eq .Destination "/join" "/state"}}{{.Destination}} {{.RW}}{{end}}{{end}}`, "/join false"},
	} {
		if got := p.inspect(c.container, c.format); got != c.want {
			t.Errorf("%s: got %q, want %q", c.format, got, c.want)
		}
	}

	dashboard := regexp.MustCompile(`http://127\.0\.0\.1:\S+`).FindString(p.run("docker", "logs", coordinator))
	response, err := http.Get(dashboard)
	check(t, err)
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		t.Errorf("the dashboard answers %s", response.Status)
	}

	p.compose("stop")
	for _, container := range append(workers, coordinator) {
		if status := p.inspect(container, "{{.State.ExitCode}}"); status != "0" {
			t.Errorf("a stopped container has exit status %s", status)
		}
	}
}

func testComposeFaults(t *testing.T, program []string, im images) {
	p := newProject(t, program, im, "ATOLL_WORKER_IMAGE="+im.worker, "ATOLL_WORKER_JOBS=job.yaml", "ATOLL_JOB_DIR="+filepath.Dir(gatedFile))
	p.compose("up", "-d", "--scale", "worker=3")
	p.client("submit", "job.yaml")
	coordinator, workers, network := p.containers("coordinator")[0], p.containers("worker"), p.name+"_default"
	p.joinFromHost(coordinator)
	watch := atolltest.Start(t, t.TempDir(), "watch", gatedJob, "--json", "--join", p.admin)
	p.advance(3)

	t.Log("a worker is killed")
	p.run("docker", "kill", workers[0])
	p.awaitBusy(2)
	p.advance(2)

	t.Log("a worker is cut off, and comes back")
	p.run("docker", "network", "disconnect", network, workers[1])
	p.awaitBusy(1)
	p.advance(1)
	p.run("docker", "network", "connect", network, workers[1])
	p.advance(2)

	t.Log("the coordinator is killed, and restarted")
	p.run("docker", "kill", coordinator)
	p.run("docker", "start", coordinator)
	p.advance(2)

	p.openGate(gatedBudget)
	expectCalmResult(t, watch.Expect(0).Stdout(), gatedFile)
}

// joinFromHost copies admin.join out, and points it at the published port.
func (p *project) joinFromHost(coordinator string) {
	p.run("docker", "cp", coordinator+":/state/admin.join", p.admin)
	p.run("sed", "-i", "s/coordinator:7433/127.0.0.1:"+p.grpcPort+"/", p.admin)
}
