#!/bin/sh
# Speaks the protocol $1 for the sim.sh that the tests write into the job's folder, $2.
set -eu
job_dir=$2
simulate() { "$job_dir/sim.sh" "$job_dir" "$1" "$2" 0; }

case $1 in
once)
	read -r a b kind <deck.txt
	value=$(simulate "$a" "$b")
	[ "$kind" != broken ] && [ -e data/base.csv ] || exit 3
	echo "cost = $value" | tr . ,
	echo "{\"runs\": [{\"mass\": 0}, {\"mass\": $a}]}" >out.json
	printf 'day,flow\n2020-03-01,%s\n2020-03-02,%s\n2020-03-03,%s\n' "$a" "$value" "$b" >sim.csv
	;;
stream)
	export ATOLL_EVALUATION=0 # which sim.sh needs, and a stream is not given
	while read -r a b; do
		ATOLL_EVALUATION=$((ATOLL_EVALUATION + 1))
		echo "$(simulate "$a" "$b") $a"
	done
	;;
dakota)
	a=$(awk '$2 == "a" { print $1 }' "$3")
	b=$(awk '$2 == "b" { print $1 }' "$3")
	printf '%s\n%s cost\n' "$(simulate "$a" "$b")" "$a" >"$4"
	;;
nomad)
	read -r a b <"$3"
	echo "$(simulate "$a" "$b") $a"
	;;
esac
