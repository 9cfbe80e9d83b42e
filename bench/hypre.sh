# shellcheck shell=bash disable=SC2154 # run.sh sets the variables
# Cases that time starmg against hypre.

# time_hypre SETTINGS
time_hypre() {
    OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 \
        on_ranks "$core_count" "$programs/time_hypre" "$form" "$problem" "$1"
}

candidate_settings() {
    local storage=symmetric=1
    echo solver=amg,aggressive={0,1,2},strength={0.25,0.5},transpose={0,1}
    echo solver=amg,aggressive=1,transpose=1,strength={0.25,0.5},{coarsen=8,long_weights=2,interp=17,plain=1}
    [[ $form == grid || $form == stencil ]] || return 0
    echo solver=smg,symmetric={0,1}
    [[ $problem != poisson:* ]] || storage="$storage constant=1 constant=1,symmetric=1"
    for storage in symmetric=0 $storage; do
        # Red-black relaxation implies the non-Galerkin coarse operators.
        echo "$storage",{relax=1\,rap=0,relax=1\,rap=1,relax=2},skip={0,1},sweeps={1,2}
    done
}

# fastest COUNT SETTINGS...: the best of those that have run, a line each.
fastest() {
    local choice
    for choice in "${@:2}"; do
        evaluate "print total, \"$choice\"" "time_hypre $choice" || true
    done | sort -g | awk -v count="$1" 'NR <= count { print $2 }'
}

# Tries each of the given settings once, and prints the two fastest.
two_fastest() {
    local choice
    for choice in "$@"; do
        run_once "time_hypre $choice"
        printf '  tuning %-64s %s\n' "$choice" \
            "$(evaluate 'print total' "time_hypre $choice" || echo missed the tolerance)" >&2
    done
    fastest 2 "$@"
}

tune() {
    local candidates
    read -rd '' -a candidates < <(candidate_settings) || true
    mapfile -t candidates < <(two_fastest "${candidates[@]}")
    if [ ${#candidates[@]} -gt 0 ] && [[ ${candidates[0]} != solver=amg* ]]; then
        candidates+=("${candidates[0]},split=1")
        [[ $problem == *:*x*x* || $problem != *:* ]] && candidates+=("${candidates[0]},split=2")
    fi
    two_fastest "${candidates[@]}"
}

hypre_case() {
    local ours="starmg_on_cores $core_count" choice best outside=""
    # A sequence is checked against its own tolerance, and its first solve is listed as the setup.
    # shellcheck disable=SC2034 # medians reads it
    [[ $problem != drift:* ]] || local tolerance=1e-2
    if [ "${TUNE:-0}" != 0 ]; then
        rm -f "$scratch"/*.runs
        run_once "$ours" || return 0
        mapfile -t settings < <(tune)
    fi
    alternate "$ours" "${settings[@]/#/time_hypre }" || return 0

    times_header
    times_row starmg "$ours"
    for choice in "${settings[@]}"; do
        times_row "hypre $choice" "time_hypre $choice"
    done
    [[ $problem == drift:* ]] || profile
    best=$(fastest 1 "${settings[@]}")
    if [ -z "$best" ]; then
        conclude "no figure: hypre failed"
        touch "$scratch/failed"
        return
    fi
    local ratio memory
    ratio=$(evaluate 'printf "hypre/starmg %5.2f: %.4f s against %.4f",
                      total / base_total, total, base_total' "time_hypre $best" "$ours") ||
        ratio="no figure: a solver failed"
    memory=$(evaluate 'if (peak > 0) printf "; %.0f B/u against %.0f",
                       peak / unknowns, base_peak / unknowns' "time_hypre $best" "$ours") || true
    conclude "$ratio$memory${outside:+; $outside}"
}
