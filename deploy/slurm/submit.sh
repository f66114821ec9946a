#!/bin/bash
# Runs a job on Slurm: a coordinator, and an array of workers that starts after it.
# Options after the job file go to the workers' sbatch:
#
#   deploy/slurm/submit.sh job.yaml --array=1-32 --cpus-per-task=8
set -euo pipefail

fail() {
    echo "$*" >&2
    exit 2
}

(($# > 0)) || fail "usage: $0 JOB [SBATCH OPTION...]"
[[ -f $1 ]] || fail "$0: there is no job file $1"
command -v atoll >/dev/null || fail "$0: atoll must be on PATH, in a folder that the nodes share"
here=$(dirname "$0") job=$1
shift

coordinator=$(sbatch --parsable "$here/coordinator.sbatch" "$job")
coordinator=${coordinator%%;*} # a cluster's name may follow
# The coordinator finds its workers by this name, so it comes after the user's options.
if ! workers=$(sbatch --parsable --dependency="after:$coordinator" ${1+"$@"} \
    --job-name="atoll-workers-$coordinator" "$here/workers.sbatch" "$job" "$coordinator"); then
    scancel "$coordinator"
    fail "$0: Slurm refused the workers, so the coordinator is cancelled too"
fi
echo "Coordinator $coordinator, workers ${workers%%;*}. Progress and the result go to atoll-$coordinator.out."
