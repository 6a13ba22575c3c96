#!/usr/bin/env bash
# Builds a Slurm cluster of two hosts, and submits a batch script to it: `twice` or `as_arrays`,
# as the first word says. Run it through isolation.py.
set -euo pipefail
here=$PWD

build_network() {
    mount -t tmpfs -o mode=755 tmpfs /run
    mkdir /run/netns /run/munge
    printf '%s\n' "127.0.0.1 localhost" "10.88.0.1 alpha" "10.88.0.2 beta" > hosts
    mount --bind hosts /etc/hosts
    hostname alpha
    ip netns add beta
    ip link add cable type veth peer name cable netns beta
    ip -batch - <<< $'address add 10.88.0.1/24 dev cable\nlink set cable up\nlink set lo up'
    ip -n beta -batch - <<< $'address add 10.88.0.2/24 dev cable\nlink set cable up\nlink set lo up'
}

start_slurm() {
    export SLURM_CONF=$here/slurm.conf
    mkdir controller
    echo CgroupPlugin=cgroup/v1 > cgroup.conf
    printf '%s\n' ClusterName=sweeps SlurmctldHost=alpha SlurmUser=root \
        "StateSaveLocation=$here/controller" SlurmdSpoolDir=/run/slurmd-%n \
        SlurmdPidFile=/run/slurmd-%n.pid SlurmdParameters=config_overrides \
        ProctrackType=proctrack/linuxproc TaskPlugin=task/none SelectType=select/cons_tres \
        "NodeName=alpha,beta CPUs=2 RealMemory=4096" \
        "PartitionName=main Nodes=ALL Default=YES" > "$SLURM_CONF"
    mungekey --keyfile /run/munge/key
    munged --force --key-file /run/munge/key --seed-file /run/munge/seed --log-file munge.log
    slurmctld -D &> controller.log &
    slurmd -D &> alpha.log &
    ip netns exec beta unshare --uts sh -c 'hostname beta && exec slurmd -D' &> beta.log &
    until [ "$(sinfo --noheader --format '%D %T' 2> /dev/null)" = "2 idle" ]; do sleep 0.5; done
}

submit() {
    sbatch --nodes 2 --cpus-per-task 2 --parsable "$@"
}

wait_for_the_queue() {
    while [ -n "$(squeue --noheader)" ]; do sleep 0.5; done
}

# The first job runs into its time limit. The file `armed` is removed before the second.
twice() {
    export TMPDIR=$here/a-folder-for-temporary-files-whose-path-is-far-too-long-for-a-socket
    mkdir "$TMPDIR"

    job=$(submit --output first.log "$@")
    # Once both hosts have worked, the limit is brought forward, and Slurm sends its own warning.
    until [ "$(find . -maxdepth 1 -name 'node-*' | wc -l)" -ge 2 ]; do
        [ -n "$(squeue --noheader)" ]
        sleep 0.5
    done
    scontrol show step > steps.log
    scontrol update "JobId=$job" TimeLimit=1
    wait_for_the_queue
    cp -r sweeps after-the-limit

    rm armed
    submit --output second.log "$@"
    wait_for_the_queue
}

# First three tasks that count from 0, and then an array with a gap.
as_arrays() {
    sbatch --array 0-2 --output shard-%a.log "$@"
    wait_for_the_queue
    sbatch --array 1,2,5 --output gap-%a.log "$@"
    wait_for_the_queue
}

build_network
start_slurm
"$@"
