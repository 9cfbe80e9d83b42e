#!/bin/bash
# Slabs on three ranks, and the example.
set -eu
read -ra launcher <<<"$MPIRUN"
STARPU_NCPU=1 "${launcher[@]}" --bind-to none -n 3 "$STARMG_BUILD/tests/mg/convection/solves" \
    ranks_do_not_change_a_bit boxes_may_cut_the_planes

example=$STARMG_BUILD/examples/convection
report=$("$example" --cells 50 --slopes 0.5,-0.3 --json)
echo "$report"
pattern='^\{"converged": true, "iterations": [0-9]+, "factor": 0\.0[0-9]*, "worst_factor": 0\.0[0-9]*\}$'
[[ $report =~ $pattern ]]
status=0
"$example" --slopes 0.5 2>/dev/null || status=$?
[ "$status" = 2 ]
