#!/bin/bash
# Additive cycles with the automatic choices.
# shellcheck source=common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

# solved MOST WORD...: within so many iterations, and by the first method tried.
solved() {
    run 0 solve --json "${@:2}"
    holds "$(value iterations) <= $1"
    [[ $(<out) != *"went on with"* ]]
}

all_variants_converge_by_default() {
    tridiagonal 2000 >a.mtx
    for cycle in additive damped bpx afacx mult-additive adafac-pi adafac-jac adafac-jacp; do
        solved 30 --grid 100x90 --rhs random --cycle $cycle
        solved 80 a.mtx --rhs random --cycle $cycle
    done
}

a_rising_residual_is_no_stall() {
    solved 400 --grid 128x128 --coarsening aggregation --cycle adafac-jac --krylov none --rtol 1e-3
    holds "$(values history | tr -d '[]' | cut -d, -f 30) > 1"
}

divergence_is_explained() {
    run 1 solve --elements 4 --cycle bpx --krylov none
    has err "overshoot together"
}

a_direct_level_keeps_flexible_cg_stable() {
    solved 3 --grid 5x5 --rhs random --cycle afacx
    solved 3 --grid 5x5 --rhs random --cycle f
}

cases all_variants_converge_by_default a_rising_residual_is_no_stall divergence_is_explained \
    a_direct_level_keeps_flexible_cg_stable
