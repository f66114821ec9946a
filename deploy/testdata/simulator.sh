#!/bin/sh
# A bowl. An evaluation whose number is above that in the file $GATE waits, so
# that a test knows what is under way when it causes a fault.
set -e
while [ -n "$GATE" ] && read -r limit <"$GATE" && [ "$ATOLL_EVALUATION" -gt "$limit" ]; do
    sleep 0.2
done
awk -v x="$1" -v y="$2" 'BEGIN { printf "%.17g\n", (x - 1) * (x - 1) + (y + 2) * (y + 2) }'
