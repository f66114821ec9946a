#!/bin/bash
# An array of workers: sbatch workers.sbatch JOB COORDINATOR_JOB_ID. See submit.sh.
#SBATCH --job-name=atoll-workers
#SBATCH --output=atoll-%A_%a.out
#SBATCH --array=1-4
#SBATCH --open-mode=append
#SBATCH --nodes=1
#SBATCH --cpus-per-task=1
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --signal=B:USR1@300

# What the simulator needs, such as `module load`, goes here.

# Keep exec: Slurm warns only this process of the time limit.
exec atoll slurm-worker "$@"
