#!/bin/sh
# Measures the quality of the search against its peers, on Debian or Ubuntu with Go installed.
# Arguments go to the Go program beside this script: see `run.sh -help` and docs/search.md.
set -eu
cd "$(dirname "$0")"

missing=
for package in g++ libeigen3-dev libpagmo-dev python3-scipy; do
	dpkg -s "$package" >/dev/null 2>&1 || missing="$missing $package"
done
if [ -n "$missing" ]; then
	sudo=
	[ "$(id -u)" -eq 0 ] || sudo=sudo
	$sudo apt-get update >&2
	# shellcheck disable=SC2086 # one word a package
	$sudo apt-get install --yes $missing >&2
fi

# The programs and the peers' results are kept until a source file of theirs changes.
work=${XDG_CACHE_HOME:-$HOME/.cache}/atoll/quality-$(cat peers/*.*pp peers/*.py | cksum | cut -d' ' -f1)
mkdir -p "$work"
for program in objective peers; do
	[ -x "$work/$program" ] || g++ -std=c++17 -O2 -I/usr/include/eigen3 -o "$work/$program" \
		"peers/$program.cpp" -lpagmo -lboost_serialization
done
cp peers/scipy_de.py "$work"

OPENBLAS_NUM_THREADS=1 exec go run . -work "$work" "$@"
