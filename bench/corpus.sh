# shellcheck shell=bash disable=SC2154 # run.sh sets the variables
# A case that times starmg against BoomerAMG on stored systems, both on as many ranks of one core.

# corpus_row SYSTEM: appends its ratios of time and of memory to a list.
corpus_row() {
    local problem=file:$CORPUS/$1 ours="starmg_on_ranks $core_count" best
    local choices=("aggressive=0" "aggressive=1,transpose=1")
    alternate "$ours" "${choices[@]/#/time_hypre }" || return 0
    best="time_hypre $(fastest 1 "${choices[@]}")"
    row "$1" 'printf "%9d %8.3f %5g %8.3f %5g %6.2f %6.0f %6.0f", unknowns, total, iterations,
              base_total, base_iterations, base_total / total, peak / unknowns,
              base_peak / unknowns' "$ours" "$best"
    evaluate 'print base_total / total, peak / base_peak' "$ours" "$best" >>"$scratch/ratios" || true
}

corpus_case() {
    # shellcheck disable=SC2034 # time_hypre reads it
    local core_count=${problem#ranks:} system
    if [ ! -d "${CORPUS:-}" ]; then
        conclude "skipped: CORPUS names no folder"
        return
    fi
    printf '  %9s %8s %5s %8s %5s %6s %6s %6s\n' unknowns starmg iter hypre iter ratio B/u hypre
    : >"$scratch/ratios"
    for system in "${settings[@]}"; do
        corpus_row "$system"
    done
    conclude "$(awk -v systems="${#settings[@]}" '
        { time += log($1); memory += log($2); least = NR == 1 || $1 < least ? $1 : least }
        END { if (NR == 0) print "no figure"
              else printf "hypre/starmg %5.2f on %d of %d systems, and at least %.2f; %.2f times its memory",
                          exp(time / NR), NR, systems, least, exp(memory / NR) }' "$scratch/ratios")"
}
