#!/usr/bin/env bash
# Runs a campaign across two hosts, made as network namespaces with no route out, and checks it
# against a serial run. The worker host sees neither the source nor the user's files. As root:
#   python3 scripts/env.py scripts/cluster/two_hosts.sh
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d /tmp/hosts.XXXX)
head=sweep-head-$$ worker=sweep-worker-$$
started=()

clean_up() {
    kill "${started[@]}" 2> /dev/null || true
    wait
    ip netns delete "$head"
    ip netns delete "$worker"
    rm -rf "$scratch"
}
ip netns add "$head"
ip netns add "$worker"
trap clean_up EXIT
ip link add wire netns "$head" type veth peer name wire netns "$worker"
number=1
for host in "$head" "$worker"; do
    ip -n "$host" address add "10.77.0.$((number++))/24" dev wire
    ip -n "$host" link set wire up
    ip -n "$host" link set lo up
done

mkdir "$scratch/user"
cp "$checkout/conf/network/n2.csv" "$scratch/user/links.csv"
cat > "$scratch/user/mine.py" <<'PYTHON'
def nudge(genes, lower, upper, rate, rng):
    return genes + (rng.random(len(genes)) < rate) * rng.normal(0, 0.05 * (upper - lower))
PYTHON

RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
cd /
# The head has no CPUs, so every trial has to cross the wire.
ip netns exec "$head" ray start --block --head --node-ip-address 10.77.0.1 --num-cpus 0 \
    --include-dashboard false --temp-dir "$scratch/ray" > "$scratch/head.log" 2>&1 &
started+=($!)
for _ in $(seq 30); do
    grep -q "Ray runtime started" "$scratch/head.log" && break
    sleep 1
done
# shellcheck disable=SC2016
hide='while [ "$1" != -- ]; do mount -t tmpfs none "$1"; shift; done; shift; exec "$@"'
ip netns exec "$worker" sh -c "$hide" - "$checkout"/{engine,sweep,conf} "$scratch" -- \
    ray start --block --address 10.77.0.1:6379 --node-ip-address 10.77.0.2 --num-cpus 2 \
    > "$scratch/worker.log" 2>&1 &
started+=($!)

cd "$scratch/user"
grid=(network=file network.path=links.csv "algorithm.mutation=uniform,mine.nudge"
    "islands.count=1,3" algorithm.generations=200 replicates=3)
ip netns exec "$head" sweep run "${grid[@]}" executor.address=10.77.0.1:6379 executor.workers=2
sweep run "${grid[@]}" executor=serial tracking=none name=serial > /dev/null
python - <<'PYTHON'
import sweep

columns = ["trial", "status", "fitness", "solution", "curve_fitness"]
remote, serial = (sweep.load(name).select(columns).sort_by("trial") for name in ("default", "serial"))
assert remote.num_rows == 12 and remote.equals(serial)
print("The two hosts gave the serial run's results.")
PYTHON
