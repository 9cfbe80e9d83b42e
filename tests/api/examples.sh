#!/bin/bash
# Each example converges briskly and reports it in one JSON object, alone and on three ranks.
set -u
read -ra launcher <<<"$MPIRUN"

is_good_report() {
    local pattern='^\{"converged": true, "iterations": [0-9]+, "factor": 0\.'$tenths'[0-9]*\}$'
    [[ $1 =~ $pattern ]]
}

# check LABEL COMMAND...
check() {
    local label=$1 report
    shift
    if report=$("$@" --json) && is_good_report "$report"; then
        echo "ok - $label"
    else
        echo "not ok - $label: $report"
        status=1
    fi
}

status=0 tenths='[0-2]'
for example in poisson csr_matrix time_stepping own_stencil; do
    check "$example" "$STARMG_BUILD/examples/$example"
    check "$example on 3 ranks" "${launcher[@]}" -n 3 "$STARMG_BUILD/examples/$example"
done

# How many cycles run on unfinished stencils depends on the machine.
tenths='[0-9]' check microstructure "$STARMG_BUILD/examples/microstructure"

# check_figure EXAMPLE KEY MOST
check_figure() {
    local pattern="^\\{\"converged\": true, .*\"$2\": ([0-9.]+)[,}]" report
    if report=$("$STARMG_BUILD/examples/$1" --json) && [[ $report =~ $pattern ]] &&
        awk "BEGIN { exit !(${BASH_REMATCH[1]} <= $3) }"; then
        echo "ok - $1"
    else
        echo "not ok - $1: $report"
        status=1
    fi
}

if [ -n "${TEST_SANITIZED:-}" ]; then
    echo "ok - chaotic_verification, pressure_corrections # SKIP they take minutes under the sanitizers"
elif [ -z "${TEST_THOROUGH:-}" ]; then
    echo "ok - chaotic_verification, pressure_corrections # SKIP they are slow: set TEST_THOROUGH"
else
    check_figure chaotic_verification cycle_ratio 1.5
    check_figure pressure_corrections setups 10
fi
check_figure duct factor 0.5
exit "$status"
