# shellcheck shell=bash disable=SC2034
# Shared by the scripts in this folder: where Gazebo Classic lives, and how to enter it.

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=${AA_SIPP_GAZEBO_ROOT:-$(cd "$here/../.." && pwd)/.gazebo}

as_root=()
[ "$(id -u)" -eq 0 ] || as_root=(sudo)

# Prefix for a command that runs inside the Debian root, with none of the caller's environment.
in_root=(/usr/sbin/chroot "$root" /usr/bin/env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root)

# Runs a command as root, or as the root of a user namespace, with a network of its own.
isolated() {
    if [ "$(id -u)" -ne 0 ] && unshare --map-root-user --net true 2>/dev/null; then
        unshare --map-root-user --net "$@"
    else
        "${as_root[@]}" unshare --net "$@"
    fi
}

require_install() {
    [ -e "$root/opt/fleet_plugin.built" ] && return
    echo "gazebo: Gazebo Classic is not in $root: run scripts/gazebo/install" >&2
    exit 1
}
