#!/bin/bash
# Runs one test for make check under a time limit, and reports it in the Test Anything Protocol.
#
# A test passes by exit status 0 and is skipped by 77. It may also report its cases one by one, as
# lines "ok - NAME", "not ok - NAME" and "ok - NAME # SKIP why". Its environment holds:
#
#   STARMG         the program              STARMG_DATA    the data folder, which may be absent
#   STARMG_BUILD   the build tree           STARMG_SOURCE  the source tree
#   MPIRUN         the launcher, as in: $MPIRUN -n 3 "$STARMG" solve ...
#   TMPDIR         an empty folder, removed afterwards
#
# TEST_RANKS sets the rank counts of the MPI tests, and TEST_SECONDS the limit on each run.
# TEST_THOROUGH adds the rank counts and cases that take too long for every change.
# With TEST_SIDE_BY_SIDE, other tests are running, and this one keeps to a core of its own.
set -u
# shellcheck source=cores.sh
source "$STARMG_SOURCE/tests/support/cores.sh"

test=$1
export STARMG=$STARMG_BUILD/starmg
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
# Open MPI's search for fast networks is most of a short run.
export OMPI_MCA_pml=${OMPI_MCA_pml:-ob1}
unset STARMG_OPTIONS

scratch=$(mktemp -d) || exit
trap 'rm -rf "$scratch"' EXIT
# Open MPI's processes race to create their folder in TMPDIR, and StarPU rewrites its calibration
# whenever the devices differ, so no two tests share either.
export TMPDIR=$scratch/tmp STARPU_HOME=$scratch
mkdir "$TMPDIR"
results=0

# run LABEL COMMAND...
run() {
    local label=$1 output=$scratch/output status cases
    shift
    (
        [ -z "${TEST_SIDE_BY_SIDE:-}" ] || take_cores "$cores"
        TIMEFORMAT="# ${label}took %1R s"
        time timeout --kill-after=10 "${TEST_SECONDS:-300}" "$@" >"$output" 2>&1 </dev/null
    ) 2>&1
    status=$?
    # Lines that are not results become comments, so that none is mistaken for a plan.
    awk -v label="$label" '/^(not )?ok - / { sub(/ok - /, "&" label); print; next }
                           { print "# " $0 }' "$output"
    cases=$(grep -acE '^(not )?ok - ' "$output")
    results=$((results + cases))

    if [ "$status" = 0 ]; then
        [ "$cases" = 0 ] || return 0
        echo "ok - ${label}exit status 0"
    elif [ "$status" = 77 ]; then
        echo "ok - $label# SKIP $(tail -n 1 "$output")"
    elif [ "$status" = 124 ]; then
        echo "not ok - ${label}out of time"
    elif [ "$status" = 1 ] && grep -aq '^not ok - ' "$output"; then
        return 0
    else
        echo "not ok - ${label}exit status $status"
    fi
    results=$((results + 1))
}

# is_in LIST: of those in Makefile.am.
is_in() {
    [[ " $1 " == *" tests/${test##*tests/} "* ]]
}

cores=one
! is_in "$RACE_TESTS" || cores=all

if [ -n "${TEST_SANITIZED:-}" ] && is_in "$UNSANITIZED_TESTS"; then
    run "" bash -c 'echo "it takes too long under the sanitizers"; exit 77'
elif [[ $test == *.sh ]]; then
    run "" bash "$test"
elif is_in "$RANK_TESTS $MPI_TESTS $FEW_RANK_TESTS"; then
    if is_in "$RANK_TESTS ${TEST_THOROUGH:+$MPI_TESTS}"; then
        usual_ranks="1 2 3 4 7"
    else
        usual_ranks="1 ${TEST_THOROUGH:+2} 3"
    fi
    read -ra launcher <<<"$MPIRUN"
    for ranks in ${TEST_RANKS:-$usual_ranks}; do
        run "[-n $ranks] " "${launcher[@]}" -n "$ranks" "$test"
    done
else
    # On one core it would start one worker, and no two tasks would ever overlap.
    [ -z "${TEST_SIDE_BY_SIDE:-}" ] || export STARPU_NCPU=${STARPU_NCPU:-2}
    run "" "$test"
fi
echo "1..$results"
