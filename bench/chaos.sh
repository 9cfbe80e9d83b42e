# shellcheck shell=bash disable=SC2154 # run.sh sets the variables
# Cases that time relaxed dependencies against strict ones, on the same hierarchy.

# with_busy_core COMMAND...: another process keeps the first core busy meanwhile.
with_busy_core() {
    local busy status=0
    taskset -c "${cpus[0]}" timeout "$time_limit" sh -c 'while :; do :; done' >/dev/null &
    busy=$!
    "$@" || status=$?
    kill "$busy"
    wait "$busy" || true
    return "$status"
}

# under CONDITION OPTION...
under() {
    local options=${*:2}
    case $1 in
    workers) STARMG_OPTIONS=$options starmg_on_cores 2 ;;
    ranks) STARMG_OPTIONS=$options starmg_on_ranks 2 ;;
    busy-workers) STARMG_OPTIONS=$options with_busy_core starmg_on_cores 2 ;;
    busy-ranks) STARMG_OPTIONS=$options with_busy_core starmg_on_ranks 2 ;;
    *) starmg_delayed 2 "$1" "$options" ;;
    esac
}

describe_condition() {
    case $1 in
    workers | ranks) echo "2 $1, quiet" ;;
    busy-*) echo "2 ${1#busy-}, one core busy" ;;
    *) echo "2 ranks, $(awk "BEGIN { print 1000 * $1 }") ms added" ;;
    esac
}

# The first setting is the coarsening, and the others are latencies.
chaos_case() {
    local common="--coarsening ${settings[0]} --krylov none --max-iterations 100000"
    local strict="$common --cycle v --sweeps 3,3" relaxed="$common --cycle chaotic --sweeps 3,3"
    local condition pair
    if [ "$core_count" -lt 2 ]; then
        conclude "skipped: it needs 2 cores"
        return
    fi
    if [ "${settings[0]}" = none ]; then
        strict="$common --sweeps 10,10" relaxed="$common --sweeps 10,10 --dependencies dropped"
    fi
    printf '  strict:  %s\n  chaotic: %s\n' "$strict" "$relaxed"
    echo "  Speed-ups (x) are of the chaotic method. Below 1 is a loss."
    printf '  %14s %14s\n  %8s %5s %8s %5s %8s %8s\n' strict chaotic solve iter solve iter solve total
    for condition in workers ranks busy-workers busy-ranks "${settings[@]:1}"; do
        pair=("under $condition $relaxed" "under $condition $strict")
        alternate "${pair[@]}" || return 0
        row "$(describe_condition "$condition")" \
            'printf "%8.4f %5g %8.4f %5g %7.2fx %7.2fx", base_solve, base_iterations, solve,
                    iterations, base_solve / solve, base_total / total' "${pair[@]}"
    done
    conclude_by "printf \"strict/chaotic %.2f for the solve, on $(describe_condition "$condition")\",
                 base_solve / solve" "${pair[@]}"
}
