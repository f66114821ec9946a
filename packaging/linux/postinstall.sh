#!/bin/sh
# Makes the services' users and folders. It starts nothing, and restarts
# nothing, as that would cut long evaluations short.
set -e

for user in atoll atoll-worker; do
	getent passwd $user >/dev/null ||
		useradd --system --user-group --no-create-home --home-dir /var/lib/$user --shell /usr/sbin/nologin $user
	[ -e /var/lib/$user ] || install -d -m 700 -o $user -g "$(id -g $user)" /var/lib/$user
done
[ ! -d /run/systemd/system ] || systemctl daemon-reload || true
