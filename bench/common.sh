# shellcheck shell=bash disable=SC2154 # run.sh sets the variables
# What all kinds of case share: launching, taking turns, medians and tables.
#
# A contender is one way to solve a case's problem. A run of it prints its figures as one line of
# "NAME=VALUE ..." (see measure.h).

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

# Since booting: those that a virtual machine's host gave to others, and all.
cpu_ticks() {
    awk '$1 == "cpu" { print $9, $2 + $3 + $4 + $5 + $6 + $7 + $8 + $9 }' /proc/stat
}

limited() {
    timeout --kill-after=10 "$time_limit" "$@" </dev/null
}

# first_cpus COUNT: a list for taskset.
first_cpus() {
    local IFS=,
    echo "${cpus[*]:0:$1}"
}

# on_ranks COUNT COMMAND...: each rank gets a core, or if there are too few, they share them all.
on_ranks() {
    local count=$1 ranks=() cpu
    shift
    if [ "$count" -gt "$core_count" ]; then
        # The machine may have more cores than CORES, and then the launcher sees no crowd.
        OMPI_MCA_mpi_yield_when_idle=1 limited "${launcher[@]}" --oversubscribe --bind-to none \
            -n "$count" taskset -c "$(first_cpus "$core_count")" "$@"
        return
    fi
    for cpu in "${cpus[@]:0:count}"; do
        ranks+=(: -n 1 taskset -c "$cpu" "$@")
    done
    limited "${launcher[@]}" --bind-to none "${ranks[@]:1}"
}

# describe_ranks COUNT
describe_ranks() {
    if [ "$1" -gt "$core_count" ]; then
        echo "$1 ranks, OVERSUBSCRIBED on $core_count cores"
    elif [ "$1" = 1 ]; then
        echo "1 rank of one core"
    else
        echo "$1 ranks of one core"
    fi
}

# starmg_on_cores COUNT: as one process.
starmg_on_cores() {
    limited taskset -c "$(first_cpus "$1")" "$programs/time_starmg" "$form" "$problem"
}

# starmg_on_ranks COUNT [PROBLEM]
starmg_on_ranks() {
    on_ranks "$1" "$programs/time_starmg" "$form" "${2:-$problem}"
}

# starmg_delayed COUNT SECONDS OPTION...: with that latency added to every message.
starmg_delayed() {
    on_ranks "$1" env LD_PRELOAD="$programs/.libs/latency.so" STARMG_BENCH_LATENCY="$2" \
        STARMG_OPTIONS="${*:3}" "$programs/time_starmg" "$form" "$problem"
}

# A contender goes by the command that runs it, such as "starmg_on_ranks 2".
runs_of() {
    echo "$scratch/$1.runs"
}

# Runs a contender once more. It returns 0 unless the problem's data is absent.
run_once() {
    local command status=0
    read -ra command <<<"$1"
    "${command[@]}" >>"$(runs_of "$1")" || status=$?
    [ "$status" = 0 ] || echo failed >>"$(runs_of "$1")"
    [ "$status" != "$skipped" ] || conclude "skipped: its data is absent"
    [ "$status" != "$skipped" ]
}

# alternate CONTENDER...: fails if the case has to be skipped.
alternate() {
    local run contender
    rm -f "$scratch"/*.runs
    for ((run = 0; run < runs; run++)); do
        for contender in "$@"; do
            run_once "$contender" || return
        done
    done
}

# medians CONTENDER: one such line for all its runs, but with the worst residual, and with the range
# of the total as `fastest` and `slowest`. It prints nothing unless every run met the tolerance.
medians() {
    awk -v tolerance="$tolerance" '
        function median(name,    i, j) {
            for (i = 1; i <= NR; i++) {
                for (j = i; j > 1 && sorted[j - 1] > value[i, name] + 0; j--)
                    sorted[j] = sorted[j - 1]
                sorted[j] = value[i, name] + 0
            }
            return (sorted[int((NR + 1) / 2)] + sorted[int(NR / 2) + 1]) / 2
        }
        { for (i = 1; i <= NF; i++) {
              split($i, pair, "=")
              value[NR, pair[1]] = last[pair[1]] = pair[2]
          }
          residual = value[NR, "residual"]
          if (residual !~ /^[0-9]/ || residual + 0 > tolerance + 0) missed = 1
          if (residual + 0 > worst) worst = residual + 0 }
        END { if (NR == 0 || missed) exit
              CONVFMT = "%.12g"
              for (name in last)
                  if (name != "residual")
                      printf "%s=%s ", name, name == "teams" ? last[name] : median(name) ""
              median("total")
              print "residual=" worst + 0, "fastest=" sorted[1], "slowest=" sorted[NR] }' \
        "$(runs_of "$1")"
}

# evaluate STATEMENT CONTENDER [BASE]: runs awk with the contender's medians as variables, and the
# other's as base_NAME. It fails if either has none.
evaluate() {
    local own base
    read -ra own <<<"$(medians "$2")"
    read -ra base <<<"$(medians "${3:-$2}")"
    [ ${#own[@]} -gt 0 ] && [ ${#base[@]} -gt 0 ] &&
        awk "END { $1 }" "${own[@]}" "${base[@]/#/base_}" /dev/null
}

# row LABEL STATEMENT CONTENDER [BASE]: a line of a table. A failure spoils the exit status.
row() {
    local text
    if ! text=$(evaluate "${@:2}"); then
        text="failed, or missed the tolerance:"
        touch "$scratch/failed"
    fi
    printf '  %s  %s\n' "$text" "$1"
}

times_header() {
    printf '  %8s %8s %8s %17s %5s %9s %7s\n' setup solve total "range of total" iter residual \
        "peak MB"
}

# times_row LABEL CONTENDER
times_row() {
    row "$1" 'printf "%8.4f %8.4f %8.4f %8.4f-%-8.4f %5g %9.1e %7.0f",
              setup, solve, total, fastest, slowest, iterations, residual, peak / 1e6' "$2"
}

# conclude TEXT: the case's line in the closing summary.
conclude() {
    printf '%-20s %s\n' "$name" "$1" >>"$scratch/summary"
}

# conclude_by STATEMENT CONTENDER [BASE]
conclude_by() {
    local text
    text=$(evaluate "$@") || text="no figure: a solver failed"
    conclude "$text"
}
