#!/bin/bash
# The benchmark's latency library, its solves on several ranks and its arithmetic.
read -ra launcher <<<"$MPIRUN"
shim=$STARMG_BUILD/bench/.libs/latency.so

# check NAME COMMAND...
check() {
    "${@:2}" || printf 'not '
    echo "ok - $1"
}

# delayed RANKS SECONDS COMMAND...
delayed() {
    timeout 60 "${launcher[@]}" -n "$1" env LD_PRELOAD="$shim ${LD_PRELOAD:-}" \
        STARMG_BENCH_LATENCY="$2" "${@:3}"
}

messages_are_delayed() {
    delayed 3 0.02 "$STARMG_BUILD/tests/project/delayed_messages" >"$TMPDIR/log" 2>&1 && return
    sed 's/^/# /' "$TMPDIR/log"
    return 1
}

refuses_latency() {
    LD_PRELOAD="$shim ${LD_PRELOAD:-}" STARMG_BENCH_LATENCY=$1 "$STARMG" solve --grid 4x4 2>&1 |
        grep -q "STARMG_BENCH_LATENCY is a number of seconds, not '$1'"
}

# solves_in_parts FORM PROBLEM: the residual is that of the whole, built anew.
solves_in_parts() {
    delayed 2 1e-4 "$STARMG_BUILD/bench/time_starmg" "$@" | awk -v RS=' ' -F = '
        { figure[$1] = $2 }
        END { exit !(figure["residual"] ~ /^[0-9]/ && figure["residual"] + 0 <= 1e-8 &&
                     figure["messages"] > 0) }'
}

check "messages are delayed, and intact" messages_are_delayed
check "a latency with a unit is refused" refuses_latency 1ms
check "a negative latency is refused" refuses_latency -1
check "a grid is solved in parts" solves_in_parts grid smooth:21x30x17
check "a box's matrix is solved in parts" solves_in_parts matrix smooth:21x30x17
check "a mesh is solved in parts" solves_in_parts matrix mesh:5000

# The tables, from made-up runs: T = unknowns^2 / ranks + 1, in as many iterations as ranks.
# shellcheck disable=SC2034,SC2317 # the sourced files use them
scaling_table() (
    source "$STARMG_SOURCE/bench/common.sh"
    source "$STARMG_SOURCE/bench/ranks.sh"
    name=test problem=poisson:1x1 runs=3 core_count=2 rank_counts=(2 4)
    scratch=$TMPDIR tolerance=1e-8 skipped=77 residual=$1
    starmg_on_ranks() {
        awk -F '[:x]' -v ranks="$1" -v residual="$residual" '{ time = ($2 * $3) ^ 2 / ranks + 1
            print "solve=" time, "total=" time, "iterations=" ranks, "residual=" residual }' <<<"$2"
    }
    scaling_case | tr -s ' '
)

table=$(scaling_table 1e-9)
check "fixed-size efficiency" grep -qx ' 0.67 1.33 2 ranks of one core' <<<"$table"
check "memory-bounded scaling" \
    grep -qx ' 1.02 2.04 0.60 1.20 from 2 to 4 ranks, OVERSUBSCRIBED on 2 cores' <<<"$table"
for residual in 2e-8 nan; do
    check "a residual of $residual gets no figure" \
        test "$(scaling_table $residual | grep -c '[0-9]\.[0-9]')" = 0
done
