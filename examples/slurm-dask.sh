#!/bin/bash
#SBATCH --ntasks=16
#SBATCH --cpus-per-task=8
#SBATCH --requeue
# A search on a Dask cluster within one allocation, a worker to each task. Submit it from a folder
# that all nodes see, and give the search's options to the script:
#
#   sbatch slurm-dask.sh -w 20 -s 20-36 -p 0.9 --checkpoint run -o best.tsv
#
# For GPUs, add --gpus-per-task=1 --cpus-per-task=2 to sbatch's options.
# Dask lets in anyone who can reach its ports. DASK_OPTIONS can name a network, as in
# "--interface ib0".
set -eu
scheduler=$PWD/scheduler-$SLURM_JOB_ID.json
read -ra options <<<"--scheduler-file=${scheduler##*/} ${DASK_OPTIONS:-}"
options+=(--no-dashboard --dashboard-address 127.0.0.1:0)
export DASK_DISTRIBUTED__SCHEDULER__WORKER_TTL=60s # A silent worker's tasks then go to others.
export DASK_LOGGING__DISTRIBUTED=warning

rm -f "$scheduler"
dask scheduler "${options[@]}" --port 0 &
server=$!
# The scheduler closes its workers, which may log errors as they go. The exit status is the search's.
trap 'kill "$server" || true; sleep 5; rm -f "$scheduler"' EXIT
srun --cpus-per-task "$SLURM_CPUS_PER_TASK" --kill-on-bad-exit=0 \
  dask worker "${options[@]}" --nthreads "$SLURM_CPUS_PER_TASK" --death-timeout 120 &
gpuseed search "$@" --scheduler "$scheduler"
