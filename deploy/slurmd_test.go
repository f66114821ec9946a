//go:build integration

package deploy

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/user"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

// slurmConf is a one-node cluster that shares nothing with any other on the machine.
// Like cgroups on a real cluster, linuxproc signals every process of a job.
// cred_expire is also how long a requeued job must wait.
const slurmConf = `ClusterName=atoll
SlurmctldHost=$host($address)
SlurmctldPort=$controllerPort
SlurmdPort=$nodePort
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$user
SlurmdUser=$user
AuthType=auth/munge
AuthInfo=socket=$dir/munge.socket,cred_expire=5
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MessageTimeout=30
GresTypes=gpu
NodeName=$host NodeAddr=$address $node
PartitionName=main Nodes=ALL Default=YES State=UP
PartitionName=long Nodes=ALL State=UP
`

// startSlurm starts munge and Slurm on loopback, and returns the environment of their users.
// Its node has so many CPUs, and these device files pass for its GPUs.
func startSlurm(t *testing.T, cpus int, gpus ...string) []string {
	dir, ports := t.TempDir(), freePorts(t)
	account, err := user.Current()
	check(t, err)
	host, address := loopbackHost(t)
	values := map[string]string{
		"dir": dir, "user": account.Username, "host": host, "address": address, "controllerPort": ports[0], "nodePort": ports[1],
	}
	values["node"] = fmt.Sprint("CPUs=", cpus)
	if len(gpus) > 0 {
		values["node"] += fmt.Sprint(" Gres=gpu:", len(gpus))
		atolltest.Write(t, dir, "gres.conf", "Name=gpu File="+strings.Join(gpus, "\nName=gpu File=")+"\n")
	}
	conf := atolltest.Write(t, dir, "slurm.conf", os.Expand(slurmConf, func(name string) string { return values[name] }))
	sh := shell{t: t, dir: dir, env: []string{
		"SLURM_CONF=" + conf, pathWithAtoll(t), "ATOLL_COORDINATOR_FLAGS=--listen 127.0.0.1:0 --json",
	}}

	socket := filepath.Join(dir, "munge.socket")
	daemon(sh, "munged", "--foreground", "--force", "--socket", socket,
		"--key-file", atolltest.Write(t, dir, "munge.key", rand.Text()+rand.Text()),
		"--pid-file", filepath.Join(dir, "munged.pid"), "--seed-file", filepath.Join(dir, "munged.seed"))
	await(t, "munge", func() bool { return sh.command("munge", "--no-input", "--socket", socket).Run() == nil })
	daemon(sh, "slurmctld", "-D")
	daemon(sh, "slurmd", "-D")
	await(t, "an idle node", func() bool {
		state, _ := sh.command("sinfo", "--noheader", "--partition=main", "--format=%T").Output()
		return string(state) == "idle\n"
	})
	return sh.env[:len(sh.env):len(sh.env)]
}

// loopbackHost returns this machine's name and its address, to which Slurm binds.
func loopbackHost(t *testing.T) (host, address string) {
	host, err := os.Hostname()
	check(t, err)
	found, err := net.ResolveIPAddr("ip4", host)
	check(t, err)
	if !found.IP.IsLoopback() {
		t.Fatalf("Slurm would listen on %s: map %s to 127.0.0.1 in /etc/hosts", found, host)
	}
	host, _, _ = strings.Cut(host, ".")
	return host, found.String()
}

func daemon(sh shell, name string, args ...string) {
	p := atolltest.StartCommand(sh.t, sh.command(name, args...))
	sh.t.Cleanup(func() {
		p.Signal(syscall.SIGTERM)
		p.Wait()
	})
}
