#!/bin/bash
# The elastic cube, whose iterations do not depend on its size.
# shellcheck source=../cli/common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"
STARMG=$STARMG_BUILD/examples/elasticity

sizes() {
    local coarse
    run 0 --json --elements 5
    is_json
    coarse=$(value iterations)
    run 0 --json --elements 10
    holds "$coarse <= 18 && ($(value iterations) - $coarse)^2 <= 9"
}

schwarz_on_ranks() {
    ranks=3 run 0 --json --elements 5 --smoother schwarz --agglomerate 3
    holds "$(value iterations) <= 18"
}

bad_options() {
    run 2 --elements 0
    has err usage
    run 2 --smoother none
}

cases sizes schwarz_on_ranks bad_options
