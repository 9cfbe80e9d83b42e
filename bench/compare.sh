#!/bin/bash
# Times starmg against hypre; doc/benchmarks.md gives the method. Run it as make bench, with
#
#   CASES  names from cases.txt, or "all"    (those marked as default)
#   RUNS   repeats of each solve             (5)
#   CORES  cores for each solver             (2)
#   TUNE=1 searches hypre's settings first, in place of those in cases.txt
set -euo pipefail
export LC_ALL=C OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
unset STARMG_OPTIONS

programs=$1
table=$(dirname "$0")/cases.txt
runs=${RUNS:-5}
core_count=${CORES:-2}
tolerance=1e-8
time_limit=900
skipped=77
read -ra launcher <<<"${MPIRUN:-mpirun}"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fail() {
    echo "make bench: $*" >&2
    exit 2
}

# One hardware thread of each core that this process may use.
usable_cpus() {
    local allowed
    allowed=$(awk '/^Cpus_allowed_list/ { print $2 }' /proc/self/status)
    lscpu --parse=CPU,CORE | awk -F, -v allowed="$allowed" '
        BEGIN { for (n = split(allowed, ranges, ","); n > 0; n--) {
                    last = split(ranges[n], ends, "-")
                    for (cpu = ends[1] + 0; cpu <= ends[last] + 0; cpu++) usable[cpu] } }
        $1 in usable && !seen[$2]++ { print $1 }'
}

# Each of the two prints the line that measure.h describes.

time_starmg() {
    local list
    printf -v list '%s,' "${cpus[@]}"
    timeout "$time_limit" taskset -c "${list%,}" "$programs/time_starmg" "$form" "$problem"
}

# time_hypre SETTINGS
time_hypre() {
    local ranks=() cpu
    for cpu in "${cpus[@]}"; do
        ranks+=(: -n 1 taskset -c "$cpu" "$programs/time_hypre" "$form" "$problem" "$1")
    done
    OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 \
        timeout "$time_limit" "${launcher[@]}" --bind-to none "${ranks[@]:1}" </dev/null
}

# Turns such lines into their medians with the worst residual, and appends the total time and its
# range. It prints nothing unless every run met the tolerance.
summarise() {
    awk -v tolerance="$tolerance" '
        function median(column,    i, j) {
            for (i = 1; i <= NR; i++) {
                for (j = i; j > 1 && sorted[j - 1] > value[i, column]; j--) sorted[j] = sorted[j - 1]
                sorted[j] = value[i, column]
            }
            return (sorted[int((NR + 1) / 2)] + sorted[int(NR / 2) + 1]) / 2
        }
        NF != 6 || $5 !~ /^[0-9]/ || $5 + 0 > tolerance + 0 { missed = 1 }
        { for (i = 1; i <= 6; i++) value[NR, i] = $i + 0
          value[NR, 7] = $2 + $3
          if ($5 + 0 > worst) worst = $5 + 0 }
        END { if (NR == 0 || missed) exit
              print $1, median(2), median(3), median(4), worst + 0, median(6), median(7),
                    sorted[1], sorted[NR] }'
}

candidate_settings() {
    local storage=symmetric=1
    if [ "$form" = matrix ]; then
        echo aggressive={0,1},strength={0.25,0.5},transpose={0,1}
        return
    fi
    [[ $problem != poisson:* ]] || storage="$storage constant=1 constant=1,symmetric=1"
    for storage in symmetric=0 $storage; do
        # Red-black relaxation implies the non-Galerkin coarse operators.
        echo "$storage",{relax=1\,rap=0,relax=1\,rap=1,relax=2},skip={0,1},sweeps={1,2}
    done
}

# Tries each of the given settings once, and prints the two fastest.
two_fastest() {
    local settings total
    for settings in "$@"; do
        total=$({ time_hypre "$settings" || true; } | summarise | cut -d ' ' -f 7)
        printf '  tuning %-64s %s\n' "$settings" "${total:-missed the tolerance}" >&2
        [ -z "$total" ] || echo "$total $settings"
    done | sort -g | awk 'NR <= 2 { printf "%s ", $2 }'
}

tune() {
    local candidates
    read -rd '' -a candidates < <(candidate_settings) || true
    read -ra candidates <<<"$(two_fastest "${candidates[@]}")"
    if [ "$form" = grid ] && [ ${#candidates[@]} -gt 0 ]; then
        candidates+=("${candidates[0]},split=1")
        [[ $problem == *:*x*x* ]] && candidates+=("${candidates[0]},split=2")
    fi
    two_fastest "${candidates[@]}"
}

# print_row LABEL SUMMARY
print_row() {
    awk -v label="$1" '
        NF == 0 { printf "  failed, or missed the tolerance: %s\n", label; exit }
        { printf "  %8.4f %8.4f %8.4f %8.4f-%-8.4f %5g %9.1e %7.0f  %s\n",
                 $2, $3, $7, $8, $9, $4, $5, $6 / 1e6, label }' <<<"$2"
}

# Leaves the runs of each contender in a file of its name. Fails if the case has to be skipped.
run_alternately() {
    local run settings status
    rm -f "$scratch"/*.runs
    for ((run = 0; run < runs; run++)); do
        time_starmg >>"$scratch/starmg.runs" && status=0 || status=$?
        [ "$status" != "$skipped" ] || return 1
        [ "$status" = 0 ] || echo failed >>"$scratch/starmg.runs"
        if [ "$run" = 0 ] && [ "${TUNE:-0}" != 0 ]; then
            read -ra finalists <<<"$(tune)"
        fi
        for settings in "${finalists[@]}"; do
            { time_hypre "$settings" || echo failed; } >>"$scratch/$settings.runs"
        done
    done
}

# compare NAME: prints the case's table, and adds its line to the summary.
compare() {
    local form problem rest finalists settings ours theirs best
    read -r _ _ form problem rest < <(awk -v name="$1" '$1 == name' "$table")
    read -ra finalists <<<"$rest"
    printf '\n%s: %s as a %s\n' "$1" "$problem" "$form"
    if ! run_alternately; then
        printf '%-20s skipped: its data is absent\n' "$1" >>"$scratch/summary"
        return
    fi

    printf '  %8s %8s %8s %17s %5s %9s %7s\n' setup solve total "range of total" iter residual \
        "peak MB"
    ours=$(summarise <"$scratch/starmg.runs")
    print_row starmg "$ours"
    : >"$scratch/hypre"
    for settings in "${finalists[@]}"; do
        theirs=$(summarise <"$scratch/$settings.runs")
        print_row "hypre $settings" "$theirs"
        [ -z "$theirs" ] || echo "$theirs" >>"$scratch/hypre"
    done
    best=$(sort -g -k 7,7 "$scratch/hypre" | sed -n 1p)

    if [ -z "$ours" ] || [ -z "$best" ]; then
        printf '%-20s no ratio: a solver failed\n' "$1" >>"$scratch/summary"
        outcome=1
        return
    fi
    awk -v name="$1" '{ printf "%-20s %9d %9.4f %9.4f %12.2f %11.0f %11.0f\n",
                               name, $1, $7, $16, $16 / $7, $6 / $1, $15 / $1 }' \
        <<<"$ours $best" >>"$scratch/summary"
}

[[ $runs =~ ^[1-9][0-9]*$ ]] || fail "RUNS is a positive number, not '$runs'"
[[ $core_count =~ ^[1-9][0-9]*$ ]] || fail "CORES is a positive number, not '$core_count'"
mapfile -t cpus < <(usable_cpus)
[ ${#cpus[@]} -ge "$core_count" ] || fail "only ${#cpus[@]} cores are available: set CORES"
cpus=("${cpus[@]:0:core_count}")

known=$(awk '/^[a-z]/ { printf "%s ", $1 }' "$table")
case ${CASES:-} in
"") CASES=$(awk '/^[a-z]/ && $2 == "yes" { printf "%s ", $1 }' "$table") ;;
all) CASES=$known ;;
esac
read -ra cases <<<"${CASES//,/ }"
[ ${#cases[@]} -gt 0 ] || fail "CASES names no case. There are: $known"
for name in "${cases[@]}"; do
    [[ " $known" == *" $name "* ]] || fail "no case is called '$name'. There are: $known"
done

echo "$core_count cores of $(lscpu | sed -n 's/^Model name: *//p')."
echo "Seconds to a true relative residual of $tolerance; medians of $runs alternating runs."
outcome=0
for name in "${cases[@]}"; do
    compare "$name"
done
printf '\n%-20s %9s %9s %9s %12s %11s %11s\n' case unknowns "starmg s" "hypre s" hypre/starmg \
    "starmg B/u" "hypre B/u"
cat "$scratch/summary"
exit "$outcome"
