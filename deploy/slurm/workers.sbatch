#!/bin/bash
# An array of workers: sbatch workers.sbatch JOB COORDINATOR_JOB_ID. See submit.sh.
#SBATCH --job-name=atoll-workers
#SBATCH --output=atoll-%A_%a.out
#SBATCH --open-mode=append
#SBATCH --array=1-4
#SBATCH --cpus-per-task=1
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --signal=B:USR1@300
set -u
job=$1 coordinator=${2:?the id of the coordinator in Slurm must follow the job file}
task=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
stopped=

# Whether the coordinator runs or waits to. If squeue fails, assume so.
needed() {
    local queued
    queued=$(squeue --me --all --noheader --format=%i) || return 0
    grep -qx "$coordinator" <<<"$queued"
}

# The time limit is near: finish what is under way, but requeue in time even if that takes long.
drain() {
    kill -TERM "$atoll"
    timeout 240 tail --pid="$atoll" -f /dev/null
    (($? != 124)) || scontrol requeue "$task"
}

needed || exit 0
read -ra flags <<<"${ATOLL_WORKER_FLAGS:-}" # before bash 4.4, an empty array counts as unset
atoll worker "$job" --join "${ATOLL_STATE:-.atoll}/worker.join" --name "$SLURMD_NODENAME-$task" \
    --slots "${SLURM_CPUS_PER_TASK:-1}" --idle-exit=5m ${flags[@]+"${flags[@]}"} &
atoll=$!
trap drain USR1
trap 'stopped=yes' TERM # Slurm has signalled atoll too
# A trap cuts wait short.
while kill -0 "$atoll" 2>/dev/null; do wait "$atoll"; done
wait "$atoll" || exit

# The worker has drained or sat idle, perhaps while its coordinator was in the
# queue. Give the node back, and return later.
if needed && [[ -z $stopped ]]; then
    scontrol requeue "$task"
fi
