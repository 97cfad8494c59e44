# shellcheck shell=bash disable=SC2034
# Shared by the scripts in this folder: where Gazebo Classic lives, and how to enter it.

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=${AA_SIPP_GAZEBO_ROOT:-$(cd "$here/../.." && pwd)/.gazebo}

as_root=()
[ "$(id -u)" -eq 0 ] || as_root=(sudo)

# Prefix for a command that runs inside the Debian root, with none of the caller's environment.
in_root=(/usr/sbin/chroot "$root" /usr/bin/env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root)
