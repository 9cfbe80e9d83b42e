# shellcheck shell=bash
# Sourced by the scripts that install and build. Everything here writes to standard error, so that
# standard output is left to the program that they run.

source_tree=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build_tree=$source_tree/build
job_count=$(nproc 2>/dev/null || echo 2)

build_packages=(gcc libc6-dev make autoconf automake libtool pkgconf libstarpu-dev libopenmpi-dev
    openmpi-bin libhwloc-dev libopenblas-dev libscotch-dev zlib1g-dev)
test_packages=(libcunit1-dev pocl-opencl-icd pajeng graphviz vite)

# install_packages PACKAGE...: those that are missing. Without apt, configure says what to install.
install_packages() {
    command -v apt-get >/dev/null || return 0
    local package missing=() as_root=()
    for package in "$@"; do
        # shellcheck disable=SC2016 # the variable is dpkg's
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0

    if [ "$(id -u)" != 0 ]; then
        if ! command -v sudo >/dev/null; then
            echo "Packages are missing. As root: apt-get install ${missing[*]}"
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}"
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq
        -o DPkg::Lock::Timeout=120)
    local install=("${apt[@]}" install --yes --no-install-recommends "${missing[@]}")
    # The package lists may be absent or stale.
    "${install[@]}" >/dev/null 2>&1 || { "${apt[@]}" update && "${install[@]}" >/dev/null; }
} >&2 </dev/null

# prepare_build_tree [SETTING...]: installs what the build and the tests need, and configures the
# build tree unless it already is.
# shellcheck disable=SC2120 # most callers have no settings
prepare_build_tree() {
    install_packages "${build_packages[@]}" "${test_packages[@]}"
    [ -x "$source_tree/configure" ] || "$source_tree/autogen.sh"
    if [ -f "$source_tree/config.status" ]; then
        build_tree=$source_tree # configured in place, which rules out a second tree
    elif [ ! -f "$build_tree/Makefile" ]; then
        echo "Building in $build_tree"
        mkdir -p "$build_tree"
        (cd "$build_tree" && "$(realpath --relative-to=. "$source_tree")/configure" --quiet "$@")
    fi
} >&2 </dev/null

# build TARGET...
build() {
    make -C "$build_tree" --no-print-directory --silent -j "$job_count" "$@" </dev/null
}
