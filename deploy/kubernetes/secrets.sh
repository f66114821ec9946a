#!/bin/sh
# Prints the Secrets that the manifests need, with a new certificate and tokens:
#
#   deploy/kubernetes/secrets.sh | kubectl apply -f -
#
# Making them beforehand lets workers join without a shared volume or access to the API.
set -eu

state=$(mktemp -d)
trap 'rm -rf "$state"' EXIT

# A coordinator makes its credentials when it first starts, and writes admin.join last.
atoll coordinator --state "$state" --listen 127.0.0.1:0 --advertise atoll-coordinator:7433 --log-level error >&2 &
coordinator=$!
until [ -e "$state/admin.join" ]; do
    kill -0 "$coordinator" 2>/dev/null || exit 1
    sleep 0.1
done
kill "$coordinator"
wait "$coordinator"

secret() {
    printf -- '---\napiVersion: v1\nkind: Secret\nmetadata:\n  name: %s\ndata:\n' "$1"
    shift
    for file; do
        printf '  %s: %s\n' "$file" "$(base64 <"$state/$file" | tr -d '\n')"
    done
}

secret atoll-coordinator tls.pem admin.token worker.token
secret atoll-worker worker.join
secret atoll-admin admin.join
