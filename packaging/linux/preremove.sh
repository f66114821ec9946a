#!/bin/sh
# Stops the services. Their users and folders stay, since those hold results.
set -e

# dpkg says "remove", and rpm counts the versions that will be left. Anything else is an upgrade.
case $1 in
remove | 0) [ ! -d /run/systemd/system ] || systemctl disable --now atoll-worker atoll-coordinator || true ;;
esac
