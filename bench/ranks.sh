# shellcheck shell=bash disable=SC2154 # run.sh sets the variables
# Cases that time starmg against itself on several ranks.

# ---- Ranks against workers ----

# As a user would start it. Open MPI gives each of two ranks a core by itself.
starmg_plainly() {
    limited taskset -c "$(first_cpus 2)" "${launcher[@]}" -n 2 "$programs/time_starmg" "$form" \
        "$problem"
}

workers_case() {
    local one="starmg_on_cores 2" two=starmg_plainly four="starmg_on_ranks 4" memory
    if [ "$core_count" -lt 2 ]; then
        conclude "skipped: it needs 2 cores"
        return
    fi
    alternate "$one" "$two" "$four" || return 0

    times_header
    times_row "1 rank of two cores" "$one"
    times_row "$(describe_ranks 2)" "$two"
    times_row "$(describe_ranks 4)" "$four"
    printf '\n  %s\n  %18s %18s\n' "The largest rank's peak, with its b and x:" \
        "whole process" "less the idle one"
    memory='printf "%8.0f MB %5.1f%% %8.0f MB %5.1f%%", resident / 1e6,
            100 * resident / base_resident, largest / 1e6, 100 * largest / base_largest'
    row "1 rank" "$memory" "$one"
    row "2 ranks" "$memory" "$two" "$one"
    row "4 ranks" "$memory" "$four" "$one"

    conclude_by 'ratio = total / base_total
                 printf "2 ranks take %.2f times as long as 2 workers (at most 1.5: %s)",
                        ratio, ratio <= 1.5 ? "met" : "MISSED"' "$two" "$one"
    conclude_by 'share = 100 * resident / base_resident
                 printf "the largest of 4 ranks has %.1f%% of the memory of 1 (at most 40%%: %s)",
                        share, share <= 40 ? "met" : "MISSED"' "$four" "$one"
}

# ---- Scaling ----

# grown FACTOR: the problem with that many times the unknowns. Each prime factor, the largest first,
# lengthens the shortest axis, or the last of them.
grown() {
    awk -v factor="$1" -F '[:x]' '{
        for (prime = 2; factor > 1; prime++)
            for (; factor % prime == 0; factor /= prime) primes[++count] = prime
        for (; count > 0; count--) {
            axis = NF
            for (other = NF - 1; other > 1; other--) if ($other + 0 < $axis + 0) axis = other
            $axis *= primes[count]
        }
        for (axis = 1; axis <= NF; axis++)
            printf "%s%s", $axis, axis == 1 ? ":" : axis < NF ? "x" : "\n"
    }' <<<"$problem"
}

# 1, and RANKS or else the powers of two below CORES and CORES itself.
scaling_counts() {
    local counts=("${rank_counts[@]}") count
    if [ ${#counts[@]} = 0 ]; then
        for ((count = 2; count < core_count; count *= 2)); do counts+=("$count"); done
        counts+=("$core_count")
    fi
    printf '%s\n' 1 "${counts[@]}" | sort -nu
}

# scaled RANKS FACTOR: the contender whose time is T(FACTOR N, RANKS).
scaled() {
    echo "starmg_on_ranks $1 $(grown "$2")"
}

# Statements that set `whole` and `step` to T(base)/T, for setup plus solve and for an iteration.
speedups='whole = base_total / total; step = base_solve / base_iterations / (solve / iterations)'

# memory_bounded_row P NP: S_T = T(N,p)/T(nN,np), and S_E = S_T T(nN,1)/(n T(N,1)), where the
# problem on p ranks is p times the case's.
memory_bounded_row() {
    local growth
    growth=$(evaluate "$speedups"'
        printf "whole_growth = %g; step_growth = %g", 1 / whole, 1 / step' \
        "$(scaled 1 "$2")" "$(scaled 1 "$1")") || growth="exit 1"
    row "from $1 to $(describe_ranks "$2")" "$speedups; $growth; n = $2 / $1"'
        printf "%9.2f %9.2f %9.2f %9.2f", whole * whole_growth / n, step * step_growth / n,
               whole, step' "$(scaled "$2" "$2")" "$(scaled "$1" "$1")"
}

scaling_case() {
    local counts contenders=() count contender size previous=1
    mapfile -t counts < <(scaling_counts)
    if [ ${#counts[@]} -lt 2 ]; then
        conclude "skipped: it needs more than 1 rank"
        return
    fi
    for count in "${counts[@]:1}"; do
        contenders+=("$(scaled "$count" 1)" "$(scaled 1 "$count")" "$(scaled "$count" "$count")")
    done
    contenders=("$(scaled 1 1)" "${contenders[@]}")
    alternate "${contenders[@]}" || return 0

    times_header
    for contender in "${contenders[@]}"; do
        read -r _ count size <<<"$contender"
        times_row "${size#*:} on $(describe_ranks "$count")" "$contender"
    done
    printf '\n  %19s\n  %9s %9s\n' "fixed size, E(N,p)" total iteration
    for count in "${counts[@]:1}"; do
        row "$(describe_ranks "$count")" \
            "$speedups; printf \"%9.2f %9.2f\", whole / $count, step / $count" \
            "$(scaled "$count" 1)" "$(scaled 1 1)"
    done
    printf '\n  %19s %19s  memory-bounded\n' "S_E(p,np)" "S_T(p,np)"
    printf '  %9s %9s %9s %9s\n' total iteration total iteration
    for count in "${counts[@]:1}"; do
        memory_bounded_row "$previous" "$count"
        previous=$count
    done
    conclude_by "$speedups
        printf \"E(N,p) = %.2f on $(describe_ranks "$count")\", whole / $count" \
        "$(scaled "$count" 1)" "$(scaled 1 1)"
}

# ---- Agglomeration under latency ----

# placements RANKS SECONDS: the options to compare, a line each, with truncation first.
placements() {
    local stages=2 left
    for ((left = $1; left > 2; left = (left + 1) / 2)); do stages+=,2; done
    printf -- '--agglomerate %s\n' off "$stages" auto "auto --latency $2"
}

# latency_table RANKS SECONDS
latency_table() {
    local run="starmg_delayed $1 $2 --cycle v --krylov cg" choices choice title
    mapfile -t choices < <(placements "$1" "$2")
    alternate "${choices[@]/#/$run }" || return

    title="$(awk "BEGIN { print 1000 * $2 }") ms on $(describe_ranks "$1")"
    printf '  %s\n  %8s %8s %17s %5s %8s %9s %8s %8s  %-20s\n' "$title" setup solve \
        "range of total" iter "ms/iter" "msgs/iter" "solve" "total" "ranks of each level"
    for choice in "${choices[@]}"; do
        row "$choice" 'printf "%8.4f %8.4f %8.4f-%-8.4f %5g %8.2f %9.0f %7.2fx %7.2fx  %-20s",
                       setup, solve, fastest, slowest, iterations, 1000 * solve / iterations,
                       messages / iterations, base_solve / solve, base_total / total, teams' \
            "$run $choice" "$run ${choices[0]}"
    done
    conclude_by "printf \"truncation/auto %.2f for the solve, at $title\", base_solve / solve" \
        "$run ${choices[-1]}" "$run ${choices[0]}"
}

latency_case() {
    local counts=("${rank_counts[@]}") count seconds
    [ ${#counts[@]} -gt 0 ] || counts=(2 4)
    echo "  Speed-ups (x) are over truncation, which is --agglomerate off. Below 1 is a loss."
    for count in "${counts[@]}"; do
        for seconds in "${settings[@]}"; do
            echo
            latency_table "$count" "$seconds" || return 0
        done
    done
}
