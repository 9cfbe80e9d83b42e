# shellcheck shell=bash
# For tests that run side by side. Ranks and workers wait for each other by yielding, and beside a
# busy stranger each yield loses a time slice. So a run has a core to itself, or all of them.

allowed_cores() {
    awk '$1 == "Cpus_allowed_list:" {
             for (i = split($2, ranges, ","); i > 0; i--) {
                 ends = split(ranges[i], end, "-")
                 for (core = end[1]; core <= end[ends]; core++) print core
             } }' /proc/self/status
}

# take_cores one|all: waits for them, and keeps them and stays on them until this shell ends.
take_cores() {
    local locks=$STARMG_BUILD/tests/locks queue lock core
    mkdir -p "$locks"
    exec {queue}>"$locks/queue"
    flock "$queue"
    if [ "$1" = all ]; then
        for core in $(allowed_cores); do
            exec {lock}>"$locks/$core"
            flock "$lock"
        done
    else
        until take_free_core "$locks"; do sleep 0.1; done
    fi
    exec {queue}>&-
}

take_free_core() {
    local lock core
    for core in $(allowed_cores); do
        exec {lock}>"$1/$core"
        if flock --nonblock "$lock"; then
            stay_on "$core"
            return 0
        fi
        exec {lock}>&-
    done
    return 1
}

stay_on() {
    taskset --cpu-list --pid "$1" "$BASHPID" >/dev/null
    # Open MPI would bind its ranks to other cores, and would not know that they share one.
    export OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none
    export OMPI_MCA_mpi_yield_when_idle=1
    # Idle workers nap for microseconds. If they wake less often, seven ranks take half the time.
    echo 300000 2>/dev/null >/proc/self/timerslack_ns
}
