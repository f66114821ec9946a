#!/bin/bash
# The coordinator of one job: sbatch coordinator.sbatch JOB. See submit.sh.
#SBATCH --job-name=atoll
#SBATCH --output=atoll-%j.out
#SBATCH --open-mode=append
#SBATCH --cpus-per-task=1
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --signal=B:USR1@120
set -u

trap 'scontrol requeue "$SLURM_JOB_ID"' USR1 # the time limit is near
trap : TERM                                  # Slurm has signalled atoll too

# The job fills the array, unless its file sets a concurrency of its own.
fill=--concurrency=slots
! grep -Eq '^[^#]*\bconcurrency"? *:' "$1" || fill=

# --resume makes every start the same. Each takes a free port on its node, and
# writes that address into the join files, which the workers read again.
read -ra flags <<<"${ATOLL_COORDINATOR_FLAGS:-}" # before bash 4.4, an empty array counts as unset
atoll run "$1" --resume $fill --slots 0 --listen :0 --state "${ATOLL_STATE:-.atoll}" ${flags[@]+"${flags[@]}"} &
atoll=$!
# A trap cuts wait short.
while kill -0 "$atoll" 2>/dev/null; do wait "$atoll"; done
wait "$atoll"
status=$?

# A higher status means a signal, perhaps of a requeue, after which the workers are still needed.
if ((status < 128)); then
    scancel --user="$(id -un)" --name="atoll-workers-$SLURM_JOB_ID"
fi
exit "$status"
