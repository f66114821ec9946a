//go:build integration

package deploy

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

// object is the part of a manifest that says how its pods run.
type object struct {
	Kind     string
	Metadata struct{ Name string }
	Data     map[string]string
	Spec     struct {
		Selector map[string]any
		Template struct {
			Metadata struct{ Labels map[string]any }
			Spec     podSpec
		}
	}
}

type podSpec struct {
	SharesProcesses bool `yaml:"shareProcessNamespace"`
	Security        struct {
		User  int `yaml:"runAsUser"`
		Group int `yaml:"runAsGroup"`
	} `yaml:"securityContext"`
	Containers []struct {
		Args   []string
		Env    []struct{ Name, Value string }
		Mounts []struct {
			Name     string
			Path     string `yaml:"mountPath"`
			SubPath  string `yaml:"subPath"`
			ReadOnly bool   `yaml:"readOnly"`
		} `yaml:"volumeMounts"`
		Probe struct {
			Get struct {
				Path string
				Port int
			} `yaml:"httpGet"`
		} `yaml:"readinessProbe"`
	}
	Volumes []struct {
		Name   string
		Secret struct {
			Name string `yaml:"secretName"`
		}
		ConfigMap struct{ Name string } `yaml:"configMap"`
	}
}

// node plays Kubernetes' part: it runs each pod as a container, with the
// manifest's arguments, user, mounts and Service name.
type node struct {
	shell
	image, network string
	objects        map[string]object // by kind and name
	folders        map[string]string // of each Secret and ConfigMap
}

func testKubernetesPods(t *testing.T, im images) {
	n := newNode(t, im.accepting)
	n.apply(n.run("./secrets.sh"))
	n.apply(n.run("sed", "1i ---", "--separate", "coordinator.yaml", "workers.yaml", "submit.yaml"))
	n.folders["atoll-job"] = n.configMap(filepath.Dir(gatedFile))

	// A crash must not give a status on which the Job gives up.
	crashing := n.start("Job/atoll-submit")
	n.crash(crashing)
	atolltest.StartCommand(t, n.command("docker", "wait", crashing)).Await(`^134\n`)

	// Kubernetes starts pods in any order.
	submit := n.start("Job/atoll-submit")
	probe := n.objects["StatefulSet/atoll-coordinator"].Spec.Template.Spec.Containers[0].Probe.Get
	coordinator := n.start("StatefulSet/atoll-coordinator", "--publish", fmt.Sprint("127.0.0.1::", probe.Port))
	n.start("Deployment/atoll-worker")

	ready := "http://" + n.run("docker", "port", coordinator, fmt.Sprint(probe.Port)) + probe.Path
	await(t, "the readiness probe", func() bool {
		response, err := http.Get(ready)
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
	})
	atolltest.StartCommand(t, n.command("docker", "wait", submit)).Await(`^0\n`)
	expectCalmResult(t, n.run("docker", "logs", submit), gatedFile)
	if jobs := n.run("docker", "exec", coordinator, "atoll", "jobs"); !strings.Contains(jobs, gatedJob) {
		t.Errorf("atoll jobs in the coordinator's pod prints:\n%s", jobs)
	}
}

// crash faults the atoll in a container, once that handles its own signals.
func (n *node) crash(container string) {
	var pid string
	await(n.t, "atoll's start", func() bool {
		// Go's runtime handles SIGSEGV from its start, but only main turns off core files, which gives these files to root.
		found := regexp.MustCompile(`(?m)^(\d+) +atoll$`).FindStringSubmatch(n.run("docker", "top", container, "-o", "pid,comm"))
		if found == nil {
			return false
		}
		pid = found[1]
		return n.run("stat", "--format=%u", "/proc/"+pid+"/status") == "0"
	})
	n.run("sh", "-c", `kill -SEGV "$0"`, pid)
}

func newNode(t *testing.T, image string) *node {
	sh := shell{t: t, dir: "kubernetes", env: []string{pathWithAtoll(t)}}
	n := &node{shell: sh, image: image, network: uniqueName(), objects: map[string]object{}, folders: map[string]string{}}
	n.run("docker", "network", "create", n.network)
	t.Cleanup(func() { n.run("docker", "network", "rm", n.network) })
	return n
}

func (n *node) apply(manifests string) {
	for decoder := yaml.NewDecoder(strings.NewReader(manifests)); ; {
		var o object
		err := decoder.Decode(&o)
		if errors.Is(err, io.EOF) {
			return
		}
		check(n.t, err)
		n.objects[o.Kind+"/"+o.Metadata.Name] = o
		if o.Kind == "Secret" {
			n.folders[o.Metadata.Name] = n.unpack(o)
		}
	}
}

func (n *node) unpack(secret object) string {
	dir := readableDir(n.t)
	for name, encoded := range secret.Data {
		content, err := base64.StdEncoding.DecodeString(encoded)
		check(n.t, errors.Join(err, os.WriteFile(filepath.Join(dir, name), content, 0o644)))
	}
	return dir
}

// configMap lays out a folder's files as Kubernetes does, each behind two links.
func (n *node) configMap(folder string) string {
	dir := readableDir(n.t)
	check(n.t, errors.Join(os.CopyFS(filepath.Join(dir, "..1"), os.DirFS(folder)), os.Symlink("..1", filepath.Join(dir, "..data"))))
	shell{t: n.t, dir: dir}.run("sh", "-c", "ln -s ..data/* .")
	return dir
}

// start runs one pod of a workload, and returns its container.
func (n *node) start(workload string, options ...string) string {
	template := n.objects[workload].Spec.Template
	pod, container := template.Spec, template.Spec.Containers[0]
	options = append(options, "--network", n.network, "--dns", "127.0.0.1", "--read-only", "--cap-drop", "ALL",
		"--user", fmt.Sprintf("%d:%d", pod.Security.User, pod.Security.Group), fmt.Sprint("--init=", pod.SharesProcesses))
	for _, o := range n.objects {
		if o.Kind == "Service" && maps.Equal(o.Spec.Selector, template.Metadata.Labels) {
			options = append(options, "--network-alias", o.Metadata.Name)
		}
	}
	for _, variable := range container.Env {
		options = append(options, "--env", variable.Name+"="+variable.Value)
	}
	sources := map[string]string{}
	for _, volume := range pod.Volumes {
		sources[volume.Name] = n.folders[volume.Secret.Name+volume.ConfigMap.Name]
	}
	for _, mount := range container.Mounts {
		option := "type=volume" // an emptyDir or a claim
		if source := sources[mount.Name]; source != "" {
			option = "type=bind,source=" + filepath.Join(source, mount.SubPath)
		}
		options = append(options, "--mount", fmt.Sprintf("%s,target=%s,readonly=%t", option, mount.Path, mount.ReadOnly))
	}

	id := n.run("docker", slices.Concat([]string{"create"}, options, []string{n.image}, container.Args)...)
	n.t.Cleanup(func() {
		n.logOnFailure("docker", "logs", id)
		n.run("docker", "rm", "--force", "--volumes", id)
	})
	n.run("docker", "start", id)
	return id
}
