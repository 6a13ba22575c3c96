#!/usr/bin/env bash
# Runs a campaign on a head that RAY_ADDRESS names, and then on a private Ray. The head's own
# address is not loopback, as in a pod. Run it through isolation.py.
set -euo pipefail
ip -batch - <<< $'link set lo up\naddress add 10.99.0.1/32 dev lo'
python -c 'import ray; print(ray.__version__)' > version.log
RAY_TMPDIR=$(mktemp -d /tmp/join.XXXX)
export RAY_TMPDIR RAY_USAGE_STATS_ENABLED=0
trap 'rm -rf "$RAY_TMPDIR"' EXIT
traced() {
    strace -f --seccomp-bpf -e trace=connect,sendto,sendmsg,bind -o "$1.calls" \
        sweep "${@:2}" "name=$1" &> "$1.log"
}

(
    RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
    export RAY_AUTH_TOKEN RAY_AUTH_MODE=token
    ray start --head --node-ip-address 10.99.0.1 --num-cpus 1 --include-dashboard false &> head.log
    pgrep -x raylet > raylet.pid
    RAY_ADDRESS=127.0.0.1:6379 traced joined "$@"
)
mkdir joined
mv node-* joined
RAY_ADDRESS=127.0.0.1:6379 traced private "$@" executor=ray executor.address=local executor.workers=1
