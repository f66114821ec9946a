#!/bin/bash
# The coordinator of one job: sbatch coordinator.sbatch JOB. See submit.sh.
#SBATCH --job-name=atoll
#SBATCH --output=atoll-%j.out
#SBATCH --open-mode=append
#SBATCH --nodes=1
#SBATCH --cpus-per-task=1
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --signal=B:USR1@120

# Keep exec: Slurm warns only this process of the time limit.
exec atoll slurm-coordinator "$@"
