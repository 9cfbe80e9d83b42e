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
# The tests in TEST_LEFT_OUT are skipped.
set -u

test=$1
export STARMG=$STARMG_BUILD/starmg
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
unset STARMG_OPTIONS

scratch=$(mktemp -d) || exit
trap 'rm -rf "$scratch"' EXIT
export TMPDIR=$scratch/tmp
mkdir "$TMPDIR"
results=0

# run LABEL COMMAND...
run() {
    local label=$1 output=$scratch/output status cases
    shift
    timeout --kill-after=10 "${TEST_SECONDS:-300}" "$@" >"$output" 2>&1 </dev/null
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

usual_ranks=
[[ " $MPI_TESTS " != *" ${test#./} "* ]] || usual_ranks="1 2 3 4 7"
[[ " ${FEW_RANK_TESTS:-} " != *" ${test#./} "* ]] || usual_ranks="1 2 3"

if [[ " ${TEST_LEFT_OUT:-} " == *" tests/${test##*tests/} "* ]]; then
    run "" bash -c 'echo "it is in TEST_LEFT_OUT"; exit 77'
elif [[ $test == *.sh ]]; then
    run "" bash "$test"
elif [ -n "$usual_ranks" ]; then
    read -ra launcher <<<"$MPIRUN"
    for ranks in ${TEST_RANKS:-$usual_ranks}; do
        run "[-n $ranks] " "${launcher[@]}" -n "$ranks" "$test"
    done
else
    run "" "$test"
fi
echo "1..$results"
