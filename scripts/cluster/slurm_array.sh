#!/usr/bin/env bash
#SBATCH --job-name=stocksweep
#SBATCH --array=1-8
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=2G
#SBATCH --time=02:00:00
#SBATCH --signal=B:TERM@60
#
# Runs a shard of a grid in each task of a job array, with no Ray cluster. With the environment
# activated:
#   sbatch --array=1-32 scripts/cluster/slurm_array.sh run campaign.yaml
# All shards write under the folder that you submit from, or to the root that you give. If time
# runs out, submit it again: an array of any size covers the grid, and runs only what is missing.
set -euo pipefail

first=${SLURM_ARRAY_TASK_MIN:?submit this script with sbatch, as a job array}
step=${SLURM_ARRAY_TASK_STEP:-1} count=$SLURM_ARRAY_TASK_COUNT
if ((first + (count - 1) * step != SLURM_ARRAY_TASK_MAX)); then
    echo "The array's numbers have gaps, which would leave trials out. Use --array=1-N." >&2
    exit 2
fi

# Each shard works on its own CPUs, whichever cluster the submitting shell names.
unset RAY_ADDRESS
# With exec, Slurm's warning reaches the driver, which stores what is under way.
exec sweep "$@" "shard=$(((SLURM_ARRAY_TASK_ID - first) / step + 1))/$count"
