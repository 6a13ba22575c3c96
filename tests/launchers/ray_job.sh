#!/usr/bin/env bash
# Starts a Ray head, and gives its arguments to `ray job submit`. Run it through isolation.py.
set -euo pipefail
ip link set lo up
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
RAY_TMPDIR=$(mktemp -d /tmp/job.XXXX)
export RAY_AUTH_TOKEN RAY_TMPDIR RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
trap 'rm -rf "$RAY_TMPDIR"' EXIT

ray start --head --node-ip-address 127.0.0.1 --num-cpus 1 &> head.log
pgrep -x raylet > raylet.pid
ray job submit --address http://127.0.0.1:8265 "$@" &> job.log
