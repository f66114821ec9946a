package slurm

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// sizeArray returns the option that sizes the workers' array, if one is needed, and what the user should know of it.
func (r Request) sizeArray(inForce Options) (words, notes []string, err error) {
	_, exact := r.Options.last("array")
	if exact && r.Workers > 0 {
		return nil, nil, errors.New("--workers and sbatch's --array both give the number of workers; leave out one")
	}
	if least, _, _ := strings.Cut(inForce.value("nodes"), "-"); count(least) > 1 {
		notes = append(notes, "a worker uses only the first of its nodes; ask for more workers in place of --nodes")
	}
	wanted := cmp.Or(r.Workers, arraySize(inForce.value("array")))
	if wanted == 0 { // sbatch is left to judge the array
		return nil, notes, nil
	}
	each := cmp.Or(r.Slots, leastCPUs(inForce))
	demand, err := DemandOf(r.Job, wanted*each)
	if err != nil {
		return nil, nil, err
	}
	useful := (demand.Slots + each - 1) / each
	if useful < wanted {
		outcome := fmt.Sprintf("so it gets %d of the %d workers", useful, wanted)
		if exact {
			outcome = fmt.Sprintf("so it needs only %d of the %d workers of --array", useful, wanted)
		}
		notes = append(notes, fmt.Sprintf("the job runs at most %d at once, because of %s, %s", demand.Slots, demand.Limit, outcome))
	}
	if !exact && (useful < wanted || r.Workers > 0) {
		words = []string{fmt.Sprint("--array=1-", useful)}
	}
	return words, notes, nil
}

// leastCPUs returns how many CPUs each worker is sure to get.
func leastCPUs(options Options) int {
	tasks := cmp.Or(count(options.value("ntasks")), count(options.value("ntasks-per-node")), 1)
	cpus := max(1, tasks*count(options.value("cpus-per-task")), tasks, count(options.value("mincpus")))
	if sharer, exclusive := options.last("exclusive"); exclusive && sharer != "user" && sharer != "mcs" {
		return max(cpus, smallestNode(options))
	}
	return cpus
}

// smallestNode returns the CPUs of the smallest node that a job may get, or 0 if Slurm does not say.
func smallestNode(options Options) int {
	args := []string{"--noheader", "--exact", "--format=%P %c"}
	if clusters := options.value("clusters"); clusters != "" {
		args = append(args, "--clusters="+clusters)
	}
	listed, _ := ask("sinfo", args...)
	chosen, smallest := options.value("partition"), 0
	for line := range strings.Lines(listed) {
		marked, cpus, _ := strings.Cut(strings.TrimSpace(line), " ")
		partition, isDefault := strings.CutSuffix(marked, "*")
		if chosen == "" && isDefault || slices.Contains(strings.Split(chosen, ","), partition) {
			smallest = min(cmp.Or(smallest, count(cpus)), count(cpus))
		}
	}
	return smallest
}
