#!/bin/bash
#SBATCH --array=1-100
#SBATCH --cpus-per-task=2
#SBATCH --requeue
# A search as a job array, a shard to each job. Number the array from 1, and give the search's
# options to the script:
#
#   sbatch slurm-array.sh -w 20 -s 20-36 -p 0.9
#   gpuseed merge shard-*/            # Once all have ended.
#
# A job that is requeued or submitted again resumes from its checkpoint.
set -eu
exec gpuseed search "$@" --threads "$SLURM_CPUS_PER_TASK" \
  --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" --checkpoint "shard-$SLURM_ARRAY_TASK_ID"
