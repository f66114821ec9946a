//go:build integration

package deploy

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

// images names those of one run of the tests, which uses no registry.
type images struct {
	builder, atoll, simulator string
	// Both are the simulator's image with Atoll added, and worker has the gated job too.
	accepting, worker string
	// label is inherited by every layer built on an imported image, so that all can be removed.
	label string
}

// activatedJob fails without what the simulator's entry point sets up.
const activatedJob = `name: activated
objective: {command: [sh, -c, '[ "$ACTIVATED" = "the environment" ] && echo {{x}}']}
variables: [{name: x, min: 0, max: 1}]
stop: {evaluations: 3}
`

// TestContainers builds the image once, in its first part.
func TestContainers(t *testing.T) {
	t.Parallel()
	name := uniqueName()
	im := images{name + "-builder", name, name + "-simulator", name + "-accepting", name + "-worker", "atoll-test=" + name}
	sh := shell{t: t, dir: atolltest.Root()}
	t.Cleanup(func() {
		_ = sh.command("docker", "rmi", im.worker, im.accepting, im.atoll).Run() // they may not have been built
		sh.run("docker", "image", "prune", "--all", "--force", "--filter", "label="+im.label)
	})
	im.importBuilder(sh)
	im.importSimulator(sh)
	composes := composePrograms(t)
	for _, program := range composes {
		if !t.Run(strings.Join(program, " "), func(t *testing.T) {
			t.Run("up", func(t *testing.T) { testComposeUp(t, program, im) })
			t.Run("sent jobs", func(t *testing.T) { testComposeSentJobs(t, program, im) })
		}) {
			return
		}
	}
	folder := t.TempDir()
	check(t, os.CopyFS(folder, os.DirFS(filepath.Dir(gatedFile))))
	atolltest.Write(t, folder, ".atoll/admin.token", "secret")
	check(t, os.Chmod(atolltest.Write(t, folder, "activated.yaml", activatedJob), 0o644))
	sh.run("docker", "build", "--force-rm", "--tag", im.worker, "--file", "deploy/docker/worker.Dockerfile",
		"--build-arg", "SIMULATOR="+im.simulator, "--build-arg", "SIMULATOR_ENTRYPOINT="+im.entryPoint(sh), "--build-arg", "ATOLL="+im.atoll, folder)
	sh.run("docker", "run", "--rm", "--network", "none", im.worker, "check", "activated.yaml")
	sh.run("docker", "run", "--rm", "--entrypoint", "sh", im.worker, "-c", "test -f job.yaml && test ! -e .atoll")
	t.Run("compose faults", func(t *testing.T) { testComposeFaults(t, composes[0], im) })
	t.Run("kubernetes pods", func(t *testing.T) { testKubernetesPods(t, im) })
}

// importBuilder makes a stand-in for the golang image from this machine's
// toolchain. Its module proxy is a folder, and its build cache is warm.
func (im images) importBuilder(sh shell) {
	caches, err := os.UserCacheDir()
	check(sh.t, err)
	// A cache of its own stays small enough to copy.
	cache := filepath.Join(caches, "atoll-test-builder")
	sh.env = []string{"GOCACHE=" + cache, "CGO_ENABLED=0"}
	sh.run("go", "list", "-export", "-trimpath", "./cmd/atoll")

	root, proxy := sh.run("go", "env", "GOROOT"), filepath.Join(sh.run("go", "env", "GOMODCACHE"), "cache", "download")
	files := append(programs(sh.t, "sh", "mkdir"), cache)
	for _, part := range []string{"VERSION", "go.env", "bin", "pkg", "src", "lib"} {
		files = append(files, filepath.Join(root, part))
	}
	for _, match := range regexp.MustCompile(`"Zip": "(.+)"`).FindAllStringSubmatch(sh.run("go", "mod", "download", "-json"), -1) {
		files = append(files, match[1])
	}
	files = append(files, strings.Split(sh.run("find", proxy, "-type", "f", "(", "-name", "*.mod", "-o", "-name", "*.info", ")"), "\n")...)
	im.importFiles(sh, im.builder, append(files, "--no-recursion", "/tmp"),
		"ENV PATH="+root+"/bin:/bin:/usr/bin", "ENV GOCACHE="+cache, "ENV GOPATH=/go", "ENV GOPROXY=file://"+proxy, "ENV GOSUMDB=off")
}

// importSimulator makes an image with a shell and Python, which knows nothing of Atoll or of any job.
func (im images) importSimulator(sh shell) {
	const python = "/usr/bin/python3"
	library := sh.run(python, "-c", "import sysconfig; print(sysconfig.get_path('stdlib'))")
	im.importFiles(sh, im.simulator, append(programs(sh.t, "sh", "sleep", "awk", python), library, "--no-recursion", "/tmp"),
		`ENTRYPOINT ["/bin/sh", "-c", "echo Welcome; export ACTIVATED='the environment'; exec \"$@\"", "activate"]`)
}

// entryPoint returns the simulator's, as the manual has a user find it.
func (im images) entryPoint(sh shell) string {
	return sh.run("docker", "inspect", "--format", "{{json .Config.Entrypoint}}", im.simulator)
}

// importFiles makes an image of this machine's files, named as tar takes them.
func (im images) importFiles(sh shell, image string, files []string, instructions ...string) {
	archive := filepath.Join(sh.t.TempDir(), "image.tar")
	defer os.Remove(archive)
	sh.run("tar", append([]string{"--create", "--dereference", "--hard-dereference", "--file", archive, "--exclude=testdata", "--exclude=*_test.go"}, files...)...)
	args := []string{"import", "--change", "LABEL " + im.label}
	for _, instruction := range instructions {
		args = append(args, "--change", instruction)
	}
	sh.run("docker", append(args, archive, image)...)
}

// programs returns the files that these programs need, and /bin/sh.
func programs(t *testing.T, names ...string) []string {
	files := []string{"/bin/sh"}
	for _, name := range names {
		path, err := exec.LookPath(name)
		check(t, err)
		libraries := regexp.MustCompile(`/\S+`).FindAllString(shell{t: t}.run("ldd", path), -1)
		files = append(append(files, path), libraries...)
	}
	slices.Sort(files)
	return slices.Compact(files)
}
