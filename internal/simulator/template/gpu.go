package template

import (
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/atoll-opt/atoll/internal/problem/variable"
)

// GPU is the placeholder for the slot's own among the worker's GPUs, unless a variable has that name.
const GPU = "gpu"

var gpuVariable = variable.New(variable.Definition{Name: GPU, Integer: true})

// GPULists are the environment variables by which a scheduler hands out GPUs.
var GPULists = []string{"CUDA_VISIBLE_DEVICES", "ROCR_VISIBLE_DEVICES", "HIP_VISIBLE_DEVICES"}

// gpuOf deals the worker's GPUs out to its slots. Without a list, they are taken to be numbered as the slots are.
func gpuOf(slot int) string {
	for _, name := range GPULists {
		if list, given := os.LookupEnv(name); given {
			devices := strings.Split(list, ",")
			return strings.TrimSpace(devices[slot%len(devices)])
		}
	}
	return strconv.Itoa(slot)
}

// PicksGPU reports whether t has the placeholder for one.
func (t *Template) PicksGPU() bool {
	return slices.ContainsFunc(t.fields, func(f field) bool { return f.variable == gpuVariable })
}
