# shellcheck shell=bash
# What every script needs: where things are, messages, and system packages. Source it.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
# Everything that the scripts download or build, apart from cargo's target folder.
PRIVATE=$ROOT/.ros

say() { printf '==> %s\n' "$*" >&2; }

die() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

have() { command -v "$1" >/dev/null; }

# prepend VARIABLE FOLDER: exports the path list VARIABLE with FOLDER first, and only there.
prepend() {
    local rest=":${!1:-}:"
    rest=${rest//":$2:"/:}
    rest=${rest#:}
    rest=${rest%:}
    export "$1=$2${rest:+:$rest}"
}

# is_current STAMP VALUE: whether the file STAMP, written when a step succeeded, holds VALUE.
is_current() { [[ -f $1 && $(<"$1") == "$2" ]]; }

# logged NAME CMD...: runs CMD with its output in a log, which is shown if it fails.
logged() {
    local log=$PRIVATE/log/$1.log
    shift
    mkdir -p "$PRIVATE/log"
    "$@" >"$log" 2>&1 </dev/null && return
    tail -n 60 "$log" >&2
    die "$1 failed; its whole output is in $log"
}

# apt_install PACKAGE...: installs Debian or Ubuntu packages, through sudo if need be.
apt_install() {
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    have apt-get || die "install your system's equivalent of: $*"
    if ((EUID != 0)); then
        have sudo || die "as root, run: apt-get install $*"
        as_root=(sudo "${as_root[@]}")
    fi
    say "Installing with apt-get: $*"
    logged apt "${as_root[@]}" apt-get update
    logged apt "${as_root[@]}" apt-get install --yes --no-install-recommends "$@"
}

need_cargo() {
    have cargo || prepend PATH "${CARGO_HOME:-$HOME/.cargo}/bin"
    have cargo || die "Rust is missing: install it from https://rustup.rs"
}

# make_venv FOLDER REQUIREMENTS: a new virtual environment with those packages.
make_venv() {
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
    rm -rf "$1"
    logged venv python3 -m venv "$1"
    logged pip "$1/bin/python" -m pip install --no-compile --requirement "$2"
}
