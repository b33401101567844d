# A minimal Debian 13 system in the directory $root, for root to throw away.
#
# No directory from outside is ever mounted in it, and what is mounted lives in
# a private namespace that ends with its command.  So there is nothing to
# unmount, and removing the directory cannot reach beyond it.
# shellcheck shell=bash

# The PID namespace ends whatever the command leaves running.
isolated() {
	unshare --mount --propagation private --pid --kill-child --mount-proc "$@"
}

# in_root COMMAND...: run it in the root's copy of the project.
in_root() {
	# shellcheck disable=SC2016 # the inner shell's own arguments
	isolated env -i HOME=/root PATH=/usr/sbin:/usr/bin ${http_proxy:+"http_proxy=$http_proxy"} \
		chroot "$root" sh -ec '
			mount -t proc proc /proc
			mount -t tmpfs tmpfs /dev/shm
			mount -t devpts -o ptmxmode=666 devpts /dev/pts
			cd /prmbench
			"$@"' sh "$@"
}

remove_root() {
	rm -rf --one-file-system "$root"
}

# Make the system from this machine's mirror, with a clone of the project.
create_root() {
	local mirror

	update_package_lists
	# shellcheck disable=SC2016 # apt's own variable
	mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
	[ -n "$mirror" ] || die "apt knows no Debian mirror"

	chmod 755 "$root" &&
		isolated debootstrap --variant=minbase trixie "$root" "$mirror" >/dev/null &&
		cp /etc/hosts "$root/etc/" &&
		echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/throw-away" &&
		git clone -q --no-hardlinks "$project" "$root/prmbench"
}
