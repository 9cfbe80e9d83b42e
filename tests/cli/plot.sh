#!/bin/bash
# --plot, read back as a person would: by the ticks of its axes.
# shellcheck source=common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

# decades: heights in p.svg on standard input, as logarithms of the residual.
decades() {
    awk -v ticks="$(sed -n "s/.* y='\(.*\)' text-anchor='end'>1e\(.*\)<.*/\1 \2/p" p.svg | xargs)" '
        BEGIN { n = split(ticks, t, " "); baseline = 4 }
        { print t[2] + ($1 + baseline - t[1]) * (t[n] - t[2]) / (t[n - 1] - t[1]) }'
}

curves() {
    sed -n "s/.* points='\(.*\)'.*/\1/p" p.svg | tr ' ' '\n' | cut -d , -f 2 | decades
}

tolerances() {
    sed -n "s/.*class='tolerance' d='M[0-9]* \(.*\)H.*/\1/p" p.svg | decades
}

# shows FUNCTION NUMBER...
shows() {
    "$1" | awk -v list="${*:2}" 'BEGIN { count = split(list, expected, " ") }
        ($1 - log(expected[NR]) / log(10))^2 > 1e-4 { bad = 1 }
        END { exit bad || NR != count }'
}

is_whole() {
    [ "$(tail -n 1 p.svg)" = "</svg>" ] && ! grep -qE '\b(nan|inf)\b' <(grep -v "<text" p.svg)
}

history() {
    run 0 solve --grid 40x40 --rtol 1e-7 --json --plot p.svg
    is_json
    is_whole
    shows curves "$(value history | tr -d '[],')"
    shows tolerances 1e-7
    has p.svg "Converged in $(value iterations) iterations"
}

not_converged() {
    run 1 solve --grid 40x40 --max-iterations 0 --plot p.svg
    is_whole
    shows curves 1
    has p.svg "NOT converged after 0 iterations"
}

several_systems() {
    tridiagonal 4 >a.mtx
    printf '3 0 0\n4 0 0\n0 0 30\n0 0 40\n' >b.txt
    ranks=2 run 0 solve a.mtx --rhs b.txt --atol 1e-3 --plot p.svg
    is_whole
    shows tolerances 2e-4 1e-8 2e-5
    has p.svg "3 of 3 systems converged"
    has p.svg "system 3"
    has p.svg "exactly 0"
    only_files a.mtx b.txt err out p.svg
}

refusals() {
    refused "must end in .svg" --grid 4x4 --plot p.png
    refused "cannot write absent/p.svg" absent.mtx --plot absent/p.svg
    echo older >p.svg
    refused "cannot read absent.mtx" absent.mtx --plot p.svg
    has p.svg older
    only_files err out p.svg
}

cases history not_converged several_systems refusals
