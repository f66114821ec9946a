#!/bin/sh
# Runs a job on Slurm with `atoll slurm`, and with the two batch scripts beside this one.
# Options after the job file go to sbatch:
#
#   deploy/slurm/submit.sh job.yaml --array=1-32 --cpus-per-task=8
set -eu

fail() {
    echo "$*" >&2
    exit 2
}

[ $# -gt 0 ] || fail "usage: $0 JOB [SBATCH OPTION...]"
command -v atoll >/dev/null || fail "$0: atoll must be on PATH, in a folder that the nodes share"
job=$1
shift

# The coordinator keeps what Slurm's variables give it, even if an option gives the workers something else.
exec atoll slurm "$job" --scripts "$(dirname "$0")" \
    ${SBATCH_PARTITION:+"--coordinator=--partition=$SBATCH_PARTITION"} \
    ${SBATCH_TIMELIMIT:+"--coordinator=--time=$SBATCH_TIMELIMIT"} \
    ${SBATCH_ACCOUNT:+"--coordinator=--account=$SBATCH_ACCOUNT"} \
    ${SBATCH_QOS:+"--coordinator=--qos=$SBATCH_QOS"} \
    -- ${1+"$@"}
