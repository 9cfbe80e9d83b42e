# shellcheck shell=bash
# Sourced by the scripts that check a change. Their builds treat warnings as errors, and what they
# cache lies outside the checkout and serves any other checkout on the machine.

# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# shellcheck disable=SC2034 # for the scripts that source this
{
    binding_packages=(g++ gfortran libpetsc-real-dev)
    lint_packages=(clang-format clang-tidy shellcheck libhypre-dev libfftw3-dev)
    cache_folder=${XDG_CACHE_HOME:-~/.cache}/starmg
}
test_packages+=(ccache)

export STARMG_WARNINGS=${STARMG_WARNINGS--Wall -Werror}
[[ :$PATH: == *:/usr/lib/ccache:* ]] || PATH=/usr/lib/ccache:$PATH
export CCACHE_BASEDIR=$source_tree CCACHE_NOHASHDIR=1
# libtool is most of a build whose objects are cached, and runs much faster in dash than in bash.
export CONFIG_SHELL=${CONFIG_SHELL:-/bin/sh}

# python_environment FOLDER REQUIREMENT...: a virtual environment with these, from PyPI.
python_environment() {
    local folder=$1
    shift
    python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
    "$folder/bin/python" -c 'import pip' 2>/dev/null || python3 -m venv --clear "$folder"
    "$folder/bin/pip" install --quiet --no-compile --disable-pip-version-check "$@"
} >&2 </dev/null

# run_tests TARGET ARGUMENT...: runs tests that are built, a test on each core, and prints the totals.
run_tests() {
    local status=0
    # Results of earlier runs must not count.
    find "$build_tree/tests" -name '*.trs' -delete
    build VERBOSE=1 "$@" || status=$?

    find "$build_tree/tests" -name '*.trs' -exec cat {} + | awk '
        $1 == ":test-result:" { if ($2 == "PASS") passed++; else if ($2 == "SKIP") skipped++; else failed++ }
        END { printf "%d passed, %d failed, %d skipped\n", passed, failed, skipped
              exit failed > 0 || passed == 0 }' || status=1
    return "$status"
}

# run_stages COMMAND...: runs each from the top of the tree, even if an earlier one failed.
run_stages() {
    local stage failed=()
    for stage; do
        echo "==== $stage"
        SECONDS=0
        (cd "$source_tree" && eval "$stage") || failed+=("$stage")
        echo "==== $stage took $SECONDS s"
    done
    if [ ${#failed[@]} -gt 0 ]; then
        printf 'Failed: %s\n' "${failed[@]}"
        return 1
    fi
    echo "All checks passed."
}

# install_all_packages: before the tree is configured, so that its one build has the bindings.
install_all_packages() {
    install_packages "${build_packages[@]}" "${test_packages[@]}" "${binding_packages[@]}" \
        "${lint_packages[@]}"
}
