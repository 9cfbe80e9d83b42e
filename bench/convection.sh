# shellcheck shell=bash disable=SC2154 # run.sh sets the variables
# The convergence of convection's V-cycle with and without the explicit terms, through the example.

# convection_factors OPTION...: the mean factor over twelve digits, and the worst cycle's.
convection_factors() {
    STARMG_OPTIONS='--max-iterations 100' STARPU_NCPU=$core_count \
        "$programs/../examples/convection" --json "$@" 2>/dev/null |
        awk -v RS=, -F '": ' '
        { sub(/^[ {]*"/, "", $1); figure[$1] = $2 }
        END { if (figure["converged"] != "true") print "failed -"
              else printf "%.3f %.3f\n", figure["factor"], figure["worst_factor"] }' || true
}

# convection_row SIZE SLOPES: fails if a cycle with the terms misses 0.15. A size such as 32x16 is a
# periodic duct of 32 cells a side and 16 sides long.
convection_row() {
    local mean worst without mark=' ' options=(--cells "${1%x*}" --slopes "$2")
    [[ $1 != *x* ]] || options+=(--length "${1#*x}" --periodic)
    read -r mean worst < <(convection_factors "${options[@]}")
    read -ra without < <(convection_factors "${options[@]}" --no-cross-terms)
    awk -v worst="$worst" 'BEGIN { exit !(worst ~ /^[0-9]/ && worst + 0 <= 0.15) }' || mark='!'
    printf '  %-8s %-12s %8s %8s%s %8s %8s\n' "$1" "$2" "$mean" "$worst" "$mark" "${without[@]}"
    [ "$mark" = ' ' ]
}

convection_case() {
    local size sizes slopes missed=''
    IFS=, read -ra sizes <<<"${problem#*:}"
    echo "  Residual factors of V(1,1) cycles, run once. ! marks more than 0.15."
    printf '  %-21s %17s  %17s\n' '' 'explicit terms' 'without'
    printf '  %-8s %-12s %8s %8s  %8s %8s\n' cells slopes mean worst mean worst
    for size in "${sizes[@]}"; do
        for slopes in "${settings[@]}"; do
            convection_row "$size" "$slopes" || missed=yes
        done
    done
    if [ -n "$missed" ]; then
        conclude "some cycles miss 0.15"
        touch "$scratch/failed"
    else
        conclude "every cycle with the explicit terms is within 0.15"
    fi
}
