#!/bin/bash
# Grid problems with known answers, and the reports.
# shellcheck source=common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

# A linear solution is exact in finite volumes. The cell centres are 0.5, 1.5, 2.5 and 3.5.
boundaries() {
    local rod=(solve --grid 4x1 --size=4x3 --rhs 0 --coefficient 2 --output u.txt)
    run 0 "${rod[@]}" --bc dirichlet=-1,dirichlet=3,neumann,neumann
    near u.txt -0.5 0.5 1.5 2.5
    run 0 "${rod[@]}" --bc dirichlet,neumann=2,periodic,periodic
    near u.txt 0.5 1.5 2.5 3.5
    run 0 "${rod[@]}" --bc dirichlet,robin=3:14,neumann,neumann
    near u.txt 0.5 1.5 2.5 3.5
}

# Cells with resistances of 1, 1 and 2 along z carry a flux of 1.
fields() {
    echo 1 2 1 >widths.txt
    printf '%s\n' 1 1 2 2 0.5 0.5 | gzip >k.gz
    run 0 solve --grid 2x1x3 --widths 0.5,7,widths.txt --coefficient k.gz,9,k.gz --rhs 0 \
        --bc neumann,neumann,neumann,neumann,dirichlet,dirichlet=4 --output u.txt
    near u.txt 0.5 0.5 1.5 1.5 3 3
    echo 1 2 3 4 >s.txt
    echo -3 -6 -9 -12 >f.txt
    run 0 solve --grid 2x2 --bc neumann --shift s.txt --rhs f.txt --output u.txt
    near u.txt -3 -3 -3 -3
}

text_report() {
    run 0 solve --grid 20x20x20
    grep -qE '^ +0 +grid +8000 ' out
    has out "converged in"
    [ ! -s err ]
}

json_report() {
    run 0 solve --grid 40x30x20 --json
    is_json
    [ "$(value converged)" = true ]
    [ "$(value unknowns)" = 24000 ]
    [ "$(value history | wc -w)" = $(($(value iterations) + 1)) ]
    holds "$(value residual) <= 1e-8 && $(value cpu) > 0 && $(value ranks) == 1"
    holds "$(value setup_seconds) >= 0 && $(value solve_seconds) >= 0"
    grep -qE '"method": \{[^}]*"krylov": "cg"' out
    [ -z "$(values message)" ]
}

not_converged() {
    run 1 solve --grid 40x40x40 --max-iterations 2 --json --output u.npy
    is_json
    [ "$(value converged) $(value iterations)" = "false 2" ]
    [ -n "$(value message)" ]
    has err "starmg: "
    local best
    best=$(value residual)
    run 0 solve --grid 40x40x40 --guess u.npy --output u.npy --json
    holds "($(value history | tr -d '[,' | cut -d' ' -f1) / $best - 1)^2 < 1e-12"
}

several_systems() {
    printf '0 2 -4\n%.0s' 1 2 3 4 >f.txt
    local problem=(solve --grid 2x2 --bc periodic --shift 2 --rhs f.txt --json)
    run 0 "${problem[@]}" --output u.txt
    near u.txt 0 1 -2 0 1 -2 0 1 -2 0 1 -2
    is_json
    [ "$(values converged | xargs)" = "true true true true" ]
    [ "$(value iterations)" = "$(values iterations | tail -n 3 | sort -n | tail -n 1)" ]
    holds "$(value cpu) == $(values cpu | tail -n 3 | paste -sd+)"
    run 0 "${problem[@]}" --output u.npy
    run 0 "${problem[@]}" --guess u.npy
    [ "$(value iterations)" = 0 ]
}

# Plain Jacobi cycles are far from done when the signal comes, just after the hierarchy's table.
interrupt() {
    echo older >u.txt
    "$STARMG" solve --grid 64x64x64 --coarsening none --krylov none --smoother jacobi \
        --omega 0.01 --max-iterations 1000000 --output u.txt >out 2>err &
    local process=$! status=0
    while kill -0 "$process" && ! grep -q complexity out; do sleep 0.05; done
    sleep 0.2
    kill -INT "$process"
    wait "$process" || status=$?
    [ "$status" = 130 ]
    [ "$(cat u.txt)" = older ]
    only_files err out u.txt
}

# The limit, in KiB, leaves room for MPI's own files.
full_disk() {
    echo older >u.txt
    (
        ulimit -f 20000
        run 3 solve --grid 100x100x100 --output u.txt
    )
    has err "cannot write u.txt"
    [ "$(cat u.txt)" = older ]
    only_files err out u.txt
}

spe10() {
    needs_data fields
    local k=$STARMG_DATA/fields/spe10_model2_k size=_60x220x85.txt.gz
    run 0 solve --grid 60x220x85 --size 1200x2200x170 --rhs 0 --output pressure.vtr --json \
        --coefficient "${k}x$size,${k}x$size,${k}z$size" \
        --bc neumann,neumann,dirichlet=1,dirichlet=0,neumann,neumann
    holds "$(value iterations) <= 40 && $(value residual) <= 1e-8"
    grep -aq 'WholeExtent="0 60 0 220 0 85"' pressure.vtr
}

cases boundaries fields text_report json_report not_converged several_systems interrupt \
    full_disk spe10
