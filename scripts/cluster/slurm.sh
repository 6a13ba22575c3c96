#!/usr/bin/env bash
#SBATCH --job-name=stocksweep
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --time=02:00:00
#SBATCH --signal=B:TERM@60
#
# Runs a sweep command on a Ray cluster made of the allocation. With the environment activated:
#   sbatch scripts/cluster/slurm.sh paper at_scale
# Results go under the folder that you submit from. If time runs out, submit it again.
set -euo pipefail

# A token for this job alone. srun hands it to every node in the environment.
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
# Ray's sockets live here, and their paths have a short limit.
RAY_TMPDIR=${RAY_TMPDIR:-${TMPDIR:-/tmp}}/r$SLURM_JOB_ID
((${#RAY_TMPDIR} <= 36)) || RAY_TMPDIR=/tmp/ray-$SLURM_JOB_ID
export RAY_TMPDIR
head=$(hostname)
address=$head:$((20000 + SLURM_JOB_ID % 10000))
node=(--block --num-cpus "$SLURM_CPUS_PER_TASK")

started=()
trap 'kill "${started[@]}" 2> /dev/null || true' EXIT

ray start --head --port "${address#*:}" --min-worker-port 10002 --max-worker-port 19999 \
    --include-dashboard false "${node[@]}" &
started+=($!)
for _ in $(seq 30); do
    ray health-check --address "$address" 2> /dev/null && break
    sleep 2
done
if ((SLURM_JOB_NUM_NODES > 1)); then
    # The campaign starts at once, and nodes get work as they join.
    srun --nodes $((SLURM_JOB_NUM_NODES - 1)) --ntasks $((SLURM_JOB_NUM_NODES - 1)) \
        --cpus-per-task "$SLURM_CPUS_PER_TASK" --exclude "$SLURMD_NODENAME" \
        ray start --address "$address" "${node[@]}" &
    started+=($!)
fi

sweep "$@" "executor.address=$address" &
driver=$!
# Slurm warns a minute before the end: let the driver store what is under way.
trap 'kill -TERM "$driver"; wait "$driver"; exit' TERM
wait "$driver"
