#!/bin/bash
# Matrix problems.
# shellcheck source=common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

known_answers() {
    tridiagonal 4 | gzip >a.gz
    run 0 solve a.gz --output x.txt
    near x.txt 2 3 3 2
    run 0 solve --rhs -2 --output=x.txt a.gz
    near x.txt -4 -6 -6 -4
    printf '5 0\n0 0\n0 0\n0 5\n' >b.txt
    run 0 solve a.gz --rhs b.txt --guess 1 --output x.txt
    near x.txt 4 1 3 2 2 3 1 4
    has out "system 2: converged"
}

messages() {
    tridiagonal 4 | sed 's/symmetric/general/' >a.mtx
    run 0 solve a.mtx --json
    is_json
    has err "warning: a.mtx stores only the lower triangle"
    tridiagonal 4 | sed 's/^3 3 2/3 3 0/' >a.mtx
    refused "row 3" a.mtx
    tridiagonal 4 | sed 's/^3 3 2/3 3 NaN/' >a.mtx
    refused "a.mtx, line 5" a.mtx
    refused "needs a grid" a.mtx --output x.vtr
}

petsc_vectors() {
    needs_data petsc
    run 0 solve "$STARMG_DATA/petsc/tiny_system" --output x.txt
    near x.txt 1 1 1 1
    run 0 solve "$STARMG_DATA/petsc/tiny_system_with_x0" --json
    [ "$(value iterations)" = 0 ]
    has out "the guess come from the matrix's file"
}

# solves NAME MOST_ITERATIONS WORD...
solves() {
    run 0 solve "$STARMG_DATA/matrices/$1.mtx" --json "${@:3}"
    echo "$1: $(value iterations) iterations"
    holds "$(value iterations) <= $2 && $(value residual) <= 1e-8"
}

real_matrices() {
    needs_data matrices
    local name
    for name in 1138_bus ani4 hypre_tucker21935 jnlbrng1 orsreg_1 pyamg_airfoil pyamg_recirc_flow; do
        solves "$name" 40
    done
    for name in cavity_pc_128_i10 stommel2; do
        solves "$name" 40 --rhs "$STARMG_DATA/matrices/${name}_b.mtx"
    done
    solves hypre_beam_tet 1e9 --rhs "$STARMG_DATA/matrices/hypre_beam_tet_b.mtx"
    # It is singular, so its right-hand side must add up to zero.
    seq -95 95 >b.txt
    solves pyamg_unit_square 40 --rhs b.txt
}

beam_with_its_rotations() {
    needs_data matrices
    local stem=$STARMG_DATA/matrices/hypre_beam_tet whole
    local system=(--rhs "${stem}_b.mtx" --block-size 3)
    solves hypre_beam_tet 25 "${system[@]}" --near-null "${stem}_rbm.mtx"
    whole=$(value residual)
    awk 'NR > 3 { print > "r" int((NR - 4) / 2475) ".txt" }' "${stem}_rbm.mtx"
    solves hypre_beam_tet 25 "${system[@]}" --near-null r0.txt,r1.txt,r2.txt
    [ "$(value residual)" = "$whole" ]
}

bad_systems() {
    tridiagonal 4 >a.mtx
    seq 4 >good.txt
    seq 3 >short.txt
    printf '1\nnan\n3\n4\n' >nan.txt
    refused "3 does not divide the matrix's 4 rows" a.mtx --block-size 3
    refused "whole number" a.mtx --block-size 1.5
    refused "short.txt" a.mtx --near-null good.txt,short.txt
    refused "nan.txt" a.mtx --near-null nan.txt
    refused "empty" a.mtx --near-null good.txt,
    refused "would replace" a.mtx --near-null good.txt --output good.txt
    refused "--block-size describes a matrix" --grid 4x4 --block-size 2
    refused "--near-null describes a matrix" --elements 2 --near-null good.txt
}

cases known_answers messages petsc_vectors real_matrices beam_with_its_rotations bad_systems
