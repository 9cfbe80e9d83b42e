# shellcheck shell=bash disable=SC2154 # run.sh sets the variables
# Cases that run the additive cycles on element meshes, through the starmg program.

additive_cycles=(additive damped adafac-pi adafac-jac adafac-jacp)
additive_tolerance=1e-10
additive_options=(--omega 0.6 --krylov none --rtol "$additive_tolerance" --json)

# starmg_program OPTION...
starmg_program() {
    limited taskset -c "$(first_cpus "$core_count")" "$programs/../starmg" solve "$@"
}

# additive_count DEPTH MATERIAL CONTRAST COARSENING CYCLE: an entry as in additive_table.txt.
additive_count() {
    local report
    report=$(starmg_program --elements "$1" --material "$2" --contrast "$3" --coarsening "$4" \
        --cycle "$5" --max-iterations 400 "${additive_options[@]}" 2>/dev/null) || true
    if [[ $report =~ \"converged\":\ true,\ \"iterations\":\ ([0-9]+) ]]; then
        echo "${BASH_REMATCH[1]}"
    elif [[ $report =~ \"message\":\ \"[^\"]*diverge ]]; then
        echo diverges
    elif [[ $report == *'"iterations": 400,'* ]]; then
        echo '>400'
    else
        echo failed
    fi
}

# additive_agrees MATERIAL CYCLE COUNT REFERENCE: the same cycles diverge, counts for the uniform
# material are within 2, and adAFAC's for the others within 20%. The other counts are not held to
# the model's, as they depend too much on how cut cells are integrated.
additive_agrees() {
    if [[ $3$4 == *[a-z]* ]]; then
        [ "$3" = "$4" ]
    elif [ "$1" != uniform ] && [[ $2 != adafac* ]]; then
        true
    elif [[ $3$4 == *'>'* ]]; then
        [ "$3" = "$4" ]
    elif [ "$1" = uniform ]; then
        (($3 - $4 <= 2 && $4 - $3 <= 2))
    else
        ((5 * $3 <= 6 * $4 && 5 * $3 >= 4 * $4))
    fi
}

# additive_table DEPTHS: the rows of those depths, such as "5-7". It fails if an entry disagrees.
additive_table() {
    local row i count mark status=0
    printf '  %5s %-8s %8s %-10s' depth material contrast coarsening
    printf ' %19s ' "${additive_cycles[@]}"
    echo
    while read -ra row; do
        printf '  %5s %-8s %8s %-10s' "${row[@]:0:4}"
        for i in "${!additive_cycles[@]}"; do
            count=$(additive_count "${row[@]:0:4}" "${additive_cycles[i]}" </dev/null) mark=' '
            additive_agrees "${row[1]}" "${additive_cycles[i]}" "$count" "${row[4 + i]}" ||
                mark='!' status=1
            printf ' %19s%s' "$count (${row[4 + i]})" "$mark"
        done
        echo
    done < <(grep "^[$1] " "$(dirname "${BASH_SOURCE[0]}")/additive_table.txt")
    return "$status"
}

# The problem is elements:DEPTHS.
counts_case() {
    echo "  Cycles to $additive_tolerance, run once. The model's count is in brackets, and ! marks a miss."
    if additive_table "${problem#*:}"; then
        conclude "all counts agree with the model's"
    else
        conclude "some counts differ from the model's"
        touch "$scratch/failed"
    fi
}

# additive_timed DEPTH CYCLE: the report's figures, as a contender prints them.
additive_timed() {
    starmg_program --elements "$1" --cycle "$2" "${additive_options[@]}" | awk -v RS=, -F '": ' '
        { sub(/^[ {]*"/, "", $1); if (!($1 in figure)) figure[$1] = $2 }
        END { print "setup=" figure["setup_seconds"], "solve=" figure["solve_seconds"],
                    "total=" figure["setup_seconds"] + figure["solve_seconds"],
                    "iterations=" figure["iterations"], "residual=" figure["residual"] }'
}

# The problem is elements:DEPTH, and the setting a cycle.
additive_case() {
    local tolerance=$additive_tolerance contender="additive_timed ${problem#*:} ${settings[0]}"
    alternate "$contender" || return 0
    printf '  %8s %8s %8s %17s %5s %9s\n' setup solve total "range of total" iter residual
    row "${settings[0]}, to $tolerance" 'printf "%8.4f %8.4f %8.4f %8.4f-%-8.4f %5g %9.1e",
        setup, solve, total, fastest, slowest, iterations, residual' "$contender"
    conclude_by 'printf "%.2f s for %g cycles", total, iterations' "$contender"
}
