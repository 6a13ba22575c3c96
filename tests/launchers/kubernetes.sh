#!/usr/bin/env bash
# Starts a Kubernetes API server with the CRD $1, and offers it each further file. Its answer goes
# in FILE.accepted or FILE.refused. No pod can run. Run it through isolation.py.
set -euo pipefail
ip link set lo up
token=$(openssl rand -hex 16)
echo "$token,tester,1,system:masters" > tokens.csv
openssl genrsa -out accounts.key 2048 2> /dev/null

etcd --data-dir etcd --unsafe-no-fsync --listen-client-urls http://127.0.0.1:2379 \
    --advertise-client-urls http://127.0.0.1:2379 &> etcd.log &
kube-apiserver --etcd-servers http://127.0.0.1:2379 --cert-dir certificates \
    --bind-address 127.0.0.1 --advertise-address 127.0.0.1 --endpoint-reconciler-type none \
    --service-cluster-ip-range 10.0.0.0/24 --token-auth-file tokens.csv \
    --service-account-issuer https://127.0.0.1 --service-account-key-file accounts.key \
    --service-account-signing-key-file accounts.key \
    --disable-admission-plugins ServiceAccount &> server.log &
server=$!

ask() {
    kubectl --kubeconfig /dev/null --cache-dir cache --server https://127.0.0.1:6443 \
        --certificate-authority certificates/apiserver.crt --token "$token" "$@"
}
until ask get namespace default &> /dev/null; do
    kill -0 "$server"
    sleep 1
done
ask create -f "$1" &> crd.log
until ask get rayjobs &> /dev/null; do sleep 1; done

for file in "${@:2}"; do
    verdict=accepted
    ask apply --validate=strict --dry-run=server -f "$file" &> answer || verdict=refused
    mv answer "$file.$verdict"
done
