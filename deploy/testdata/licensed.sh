#!/bin/sh
# The gated simulator behind a licence server with two seats, which is the folder $LICENCES.
# A lock is a seat, so a simulator holds it for just as long as it lives.
if [ -n "$LICENCES" ]; then
    exec 8>"$LICENCES/first"
    flock -n 8 || { exec 8>"$LICENCES/second" && flock -n 8; } || echo "$ATOLL_EVALUATION" >>"$LICENCES/third"
    if [ -e "$LICENCES/outage" ]; then
        echo "$ATOLL_EVALUATION" >>"$LICENCES/refused"
        exit 75
    fi
fi
exec sh simulator.sh "$@"
