# Shared by the scripts: installing packages, and a build and a server that
# live in a temporary directory and vanish with it.
# shellcheck shell=bash

set -euo pipefail

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# NAME=VALUE for the commands that start servers.
server_environment=()

say() {
	printf '%s\n' "$*" >&2
}

die() {
	say "$(basename "$0"): $*"
	exit 1
}

as_root() {
	if [ "$(id -u)" = 0 ]; then
		"$@"
	elif command -v sudo >/dev/null; then
		sudo "$@"
	else
		die "installing packages needs root or sudo"
	fi
}

# The server refuses to run as root.
as_server() {
	if [ "$(id -u)" = 0 ]; then
		setpriv --reuid=nobody --regid=nogroup --clear-groups env HOME="$sandbox" "$@"
	else
		"$@"
	fi
}

give_to_server() {
	[ "$(id -u)" != 0 ] || chown -R nobody:nogroup "$@"
}

installed_version() {
	dpkg-query -W -f '${db:Status-Status} ${Version}\n' "$1" 2>/dev/null |
		sed -n 's/^installed //p'
}

update_package_lists() {
	[ -n "${lists_updated:-}" ] || as_root apt-get -qq update >&2
	lists_updated=yes
}

# PG_CONFIG's version, else the newest server here, else the distribution's.
choose_server() {
	if [ -n "${PG_CONFIG:-}" ]; then
		major=$("$PG_CONFIG" --version | sed -E 's/^PostgreSQL ([0-9]+).*/\1/')
	else
		major=$(find /usr/lib/postgresql -path '*/bin/postgres' 2>/dev/null |
			cut -d/ -f5 | sort -n | tail -n 1) || true
	fi
	if [ -z "$major" ]; then
		update_package_lists
		major=$(apt-cache depends postgresql | sed -n 's/.*Depends: postgresql-\([0-9]\+\)$/\1/p')
	fi
	export PG_CONFIG=${PG_CONFIG:-/usr/lib/postgresql/$major/bin/pg_config}
}

# Installing a server must not create a cluster, nor restart one by an upgrade.
install_packages() {
	local server=postgresql-$major version status=0
	local no_cluster=/etc/postgresql-common/createcluster.d/prmbench.conf
	local -a wanted=("$@")

	update_package_lists
	version=$(installed_version "$server") || true
	if [ -n "$version" ] && apt-cache show "postgresql-server-dev-$major=$version" 2>/dev/null | grep -q .; then
		wanted=("${wanted[@]/#postgresql-server-dev-$major/postgresql-server-dev-$major=$version}")
	fi
	if [[ $(apt-get -s install "${wanted[@]}") == *"Inst $server ["* && $(pg_lsclusters -h) == *online* ]]; then
		die "installing $* would upgrade and restart your running server; install them yourself first"
	fi

	as_root mkdir -p "$(dirname "$no_cluster")"
	echo 'create_main_cluster = false' | as_root tee "$no_cluster" >/dev/null
	as_root env DEBIAN_FRONTEND=noninteractive \
		apt-get -qq -y --no-install-recommends install "${wanted[@]}" >/dev/null || status=$?
	as_root rm "$no_cluster"
	[ "$status" = 0 ] || die "could not install $*"
}

# Install what the build needs, and the packages named.
require_packages() {
	local package
	local -a missing=()

	command -v dpkg-query >/dev/null ||
		die "this script needs Debian or a derivative; elsewhere, use make install"
	choose_server
	for package in gcc make libc6-dev libgsl-dev libxml2-dev \
		"postgresql-$major" "postgresql-server-dev-$major" "$@"; do
		[ -n "$(installed_version "$package")" ] || missing+=("$package")
	done
	if [ "${#missing[@]}" -gt 0 ]; then
		say "Installing missing packages: ${missing[*]}"
		install_packages "${missing[@]}"
	fi
	PATH=$("$PG_CONFIG" --bindir):$PATH
}

remove_sandbox() {
	local pid_file

	cd /
	while IFS= read -r pid_file; do
		as_server pg_ctl -s -D "$(dirname "$pid_file")" -m immediate stop 2>/dev/null || true
	done < <(find "$sandbox" -name postmaster.pid)
	rm -rf "$sandbox"
}

# Make $sandbox, and forget any server that the environment points to.
create_sandbox() {
	local name

	for name in $(compgen -e PG); do
		[ "$name" = PG_CONFIG ] || unset "$name"
	done
	export LC_ALL=C.UTF-8

	sandbox=$(mktemp -d --tmpdir prmbench.XXXXXX)
	trap remove_sandbox EXIT
	trap 'exit 130' INT TERM HUP
	touch "$sandbox/extension.conf"
	give_to_server "$sandbox"
}

# Build a copy of the project and install it under a new $sandbox, with make's
# arguments.  Debian's servers find it there through extension_destdir.
build_in_sandbox() {
	create_sandbox
	mkdir "$sandbox/project"
	tar -C "$project" --exclude=.git --exclude='*.o' --exclude='*.so' --exclude=tmp_check -cf - . |
		tar -C "$sandbox/project" -xf -
	give_to_server "$sandbox/project"

	say "Building for PostgreSQL $major"
	cd "$sandbox/project"
	as_server make -s -j"$(nproc)" "$@" >&2
	as_server make -s "$@" install DESTDIR="$sandbox/root" >/dev/null
	PATH=$sandbox/root$("$PG_CONFIG" --bindir):$PATH
	echo "extension_destdir = '$sandbox/root'" >"$sandbox/extension.conf"
}

# start_server NAME [SETTING...]: a new cluster, on a socket in a private
# directory, which becomes the one that clients connect to.
start_server() {
	local data=$sandbox/$1

	shift
	as_server initdb -N -D "$data" -U postgres -A trust -E UTF8 --no-locale >/dev/null
	printf '%s\n' "listen_addresses = ''" "unix_socket_directories = '$data'" \
		"include '$sandbox/extension.conf'" "$@" >>"$data/postgresql.conf"

	# In a session of its own, so that Ctrl-C in psql does not reach it.
	as_server env "${server_environment[@]}" setsid -w pg_ctl -s -w -D "$data" -l "$data.log" start
	export PGHOST=$data PGUSER=postgres PGDATABASE=postgres
}
