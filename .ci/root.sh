# A minimal Debian 13 system in the directory $root, for root to throw away.
#
# No directory from outside is ever mounted in it, and what is mounted lives in
# a private namespace that ends with its command.  So there is nothing to
# unmount, and removing the directory cannot reach beyond it.
# shellcheck shell=bash disable=SC2154 # the caller sets $root and $project

# The PID namespace ends whatever the command leaves running.
isolated() {
	unshare --mount --propagation private --pid --kill-child --mount-proc "$@"
}

# in_root COMMAND...: run it in the root's clone of the project.  The shell
# stays, as process 1, to reap the servers.
in_root() {
	# shellcheck disable=SC2016 # the inner shell's own arguments
	isolated chroot "$root" env -i HOME=/root PATH=/usr/sbin:/usr/bin ${http_proxy:+"http_proxy=$http_proxy"} \
		sh -ec '
			mount -t proc proc /proc
			mount -t tmpfs tmpfs /dev/shm
			mount -t devpts -o ptmxmode=666 devpts /dev/pts
			cd /prmbench
			"$@" || exit' sh "$@"
}

# Fill $root from this machine's mirror, and clone the last commit into it.
create_root() {
	local mirror

	# shellcheck disable=SC2016 # apt's own variable
	mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
	[ -n "$mirror" ] || die "apt knows no Debian mirror"

	isolated debootstrap --variant=minbase trixie "$root" "$mirror" | sed -n '/^[EW]:/p' &&
		cp /etc/hosts "$root/etc/" &&
		echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/no-sync" &&
		git clone -q --no-hardlinks "$project" "$root/prmbench" &&
		{ [ ! -d "$project/../shared" ] || cp -rL "$project/../shared" "$root/"; } &&
		touch "$root/throw-away"
}
