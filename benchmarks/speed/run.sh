#!/bin/sh
# Measures Atoll's speed and memory beside its peers', on Debian or Ubuntu with Go installed.
# Arguments name the rows to run, by default all: see docs/benchmarks.md. Keep the machine quiet.
set -eu
cd "$(dirname "$0")"

../../.ci/install-packages g++ libpagmo-dev python3-scipy python3-distributed

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
g++ -std=c++17 -O3 -o "$work/pagmo_de" peers/pagmo_de.cpp -lpagmo -lboost_serialization
cp peers/scipy_de.py "$work"
CGO_ENABLED=0 go build -o "$work/" ../../cmd/atoll .
OPENBLAS_NUM_THREADS=1 "$work/speed" "$@"
