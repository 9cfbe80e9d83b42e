# shellcheck shell=bash disable=SC2154 # run.sh sets the variables
# Cases that time the modes of assembly against each other, on a costly material.

# assembled MODE LATENCY OPTION...: in one process, or on two ranks with that latency added.
assembled() {
    local program=(env STARMG_OPTIONS="--assembly $1 ${*:3}" "$programs/time_assembly" "$problem")
    if [ "$2" = none ]; then
        limited taskset -c "$(first_cpus "$core_count")" "${program[@]}"
    else
        on_ranks 2 env LD_PRELOAD="$programs/.libs/latency.so" STARMG_BENCH_LATENCY="$2" \
            "${program[@]}"
    fi
}

# The first setting is a latency or "none", and the others are options.
assembly_case() {
    local mode contenders=()
    for mode in eager lazy delayed anarchic; do
        contenders+=("assembled $mode ${settings[*]}")
    done
    echo "  Latency: ${settings[0]}. Options: ${settings[*]:1}"
    echo "  Speed-ups (x) are over eager. Below 1 is a loss."
    printf '  %11s %8s %5s %11s %8s\n' "first cycle" total iter "first cycle" total
    alternate "${contenders[@]}"
    for mode in "${contenders[@]}"; do
        row "$(cut -d ' ' -f 2 <<<"$mode")" \
            'printf "%11.4f %8.4f %5g %10.2fx %7.2fx", first, total, iterations, base_first / first,
                    base_total / total' "$mode" "${contenders[0]}"
    done
    conclude_by 'printf "eager/anarchic %.2f for the first cycle, %.2f for the solution",
                 base_first / first, base_total / total' "${contenders[3]}" "${contenders[0]}"
}
