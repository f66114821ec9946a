package slurm

import (
	"cmp"
	"errors"
	"os"
	"strings"
)

// Allocation is what Slurm has given the batch job that this process belongs to.
type Allocation struct {
	// ID names the job to Slurm, as 12 or, in an array, 12_3.
	ID   string
	Node string
	// CPUs may be more than were asked for, as with --exclusive.
	CPUs int
}

// Here returns this process's allocation.
func Here() (Allocation, error) {
	a := Allocation{
		ID: os.Getenv("SLURM_JOB_ID"), Node: os.Getenv("SLURMD_NODENAME"),
		CPUs: cmp.Or(count(os.Getenv("SLURM_CPUS_ON_NODE")), count(os.Getenv("SLURM_CPUS_PER_TASK")), 1),
	}
	if array := os.Getenv("SLURM_ARRAY_JOB_ID"); array != "" {
		a.ID = array + "_" + os.Getenv("SLURM_ARRAY_TASK_ID")
	}
	if a.ID == "" {
		return a, errors.New("this command is for a batch job of Slurm; submit one with `atoll slurm JOB`")
	}
	return a, nil
}

// hideOthersGPUs returns the settings that hide the node's GPUs from a job that was given none. Slurm lists those that it
// gives in these variables, but leaves them unset otherwise, which means all. GPUs that it does not manage stay visible.
func (a Allocation) hideOthersGPUs() []string {
	// The second and third are set for a share of a GPU.
	for _, given := range []string{"SLURM_JOB_GPUS", "SLURM_SHARDS_ON_NODE", "CUDA_MPS_ACTIVE_THREAD_PERCENTAGE"} {
		if os.Getenv(given) != "" {
			return nil
		}
	}
	resources, _ := ask("sinfo", "--noheader", "--all", "--nodes="+a.Node, "--format=%G")
	if !strings.Contains(resources, "gpu:") {
		return nil
	}
	return []string{"CUDA_VISIBLE_DEVICES=", "ROCR_VISIBLE_DEVICES="}
}
