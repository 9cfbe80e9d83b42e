#!/bin/bash
# Ctrl-C at each stage of a run, full disks, and homes that cannot be written.
# shellcheck source=common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

# interrupted CALL OPTION FILE: Ctrl-C in a call that would never return ends the run, on $ranks ranks
# if that is set. The option's older file stays, and no other appears.
interrupted() {
    local status=0 process
    tridiagonal 9 >a.mtx
    echo older >"$3"
    STALL_IN=$1 ${ranks:+"${launcher[@]}" -n "$ranks"} "$STARMG_BUILD/tests/cli/stalling" \
        solve a.mtx "$2" "$3" >out 2>err &
    process=$!
    while kill -0 "$process" && [ ! -e stalled ]; do sleep 0.05; done
    kill -INT "$process"
    timeout 30 tail -s 0.05 --pid "$process" -f /dev/null || kill -KILL "$process"
    wait "$process" || status=$?
    # A launcher has statuses of its own.
    [ "$status" = 130 ] || [[ ${ranks:-} && $status != 0 && $status != 137 ]]
    [ "$(cat "$3")" = older ]
    rm stalled "$3"
    only_files a.mtx err out
}

interrupts() {
    for call in gzread starmg_setup starmg_solve fsync; do
        interrupted "$call" --output x.npy
    done
    interrupted fsync --trace t.paje
    interrupted fsync --graph g.dot
}

interrupts_under_mpirun() {
    ranks=3 interrupted starmg_solve --output x.npy
    ranks=3 interrupted fsync --output x.npy
    ranks=3 interrupted fsync --trace t.paje
}

# The limit, in KiB, leaves room for StarPU's description of the machine.
full_disks() {
    for file in u.npy u.mtx u.vtr u.vtu g.dot; do
        case $file in
        *.dot) words=(--grid 64x64 --tiles 16 --least-size 10 --graph) ;;
        *.vtu) words=(--elements 4 --material skew --adapt --output) ;;
        *) words=(--grid 80x80 --output) ;;
        esac
        echo older >"$file"
        (
            ulimit -f 32
            run 3 solve --rtol 1e-2 "${words[@]}" "$file"
        )
        has err "cannot write $file: File too large"
        [ "$(cat "$file")" = older ]
        rm "$file"
        only_files err out
    done
}

a_report_that_is_lost_is_an_error() {
    local status=0
    "$STARMG" solve --grid 8x8 --json >/dev/full 2>err || status=$?
    [ "$status" = 3 ]
    has err "No space left"
}

# Not even root can write beneath a regular file.
unwritable_homes() {
    unset XDG_CACHE_HOME STARPU_HOME STARPU_PERF_MODEL_DIR
    touch file
    HOME=$PWD/file/home run 0 solve --grid 8x8
    [ ! -s err ]
    HOME=$PWD/file/home ranks=3 run 0 solve --grid 8x8
    STARPU_PERF_MODEL_DIR=$PWD/file/models run 3 solve --grid 8x8
    has err "is not writable"
    mkdir -p home/.starpu
    touch home/.starpu/sampling
    HOME=$PWD/home run 0 solve --grid 8x8
    unset HOME
    run 0 solve --grid 8x8
    [ ! -s err ]
}

cases interrupts interrupts_under_mpirun full_disks a_report_that_is_lost_is_an_error \
    unwritable_homes
