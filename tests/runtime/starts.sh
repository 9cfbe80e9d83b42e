#!/bin/bash
# Starting MPI and StarPU beside other processes, and after one that was killed.
# shellcheck source=../cli/common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"
unset XDG_CACHE_HOME STARPU_PERF_MODEL_DIR

a_damaged_calibration_is_replaced() {
    export STARPU_HOME=$PWD
    run 0 info
    local damage file
    for damage in "truncate -s 0" "truncate -s 30" "shred -x -n 1" rm; do
        for file in .starpu/sampling/bus/*.{config,affinity,latency,bandwidth}; do
            $damage "$file"
            run 0 info
        done
    done
    truncate -s 0 .starpu/sampling/*.starmg .starpu/sampling/bus/*
    run 0 solve --grid 8x8
}

a_sound_calibration_is_shared() {
    export STARPU_HOME=$PWD
    run 0 info
    flock --shared .starpu/sampling timeout 60 "$STARMG" info >out 2>err
}

# Open MPI's usual folder, which another process may remove at any time, cannot be made here.
lone_processes_share_no_folder() {
    mkdir temporary
    touch "temporary/ompi.$(hostname -s).$(id -u)"
    TMPDIR=$PWD/temporary run 0 solve --grid 8x8 --output x.npy
    [ "$(find temporary -mindepth 1 | wc -l)" = 1 ]
}

many_start_at_once() {
    export STARPU_HOME=$PWD
    seq 12 | xargs -P 6 -I{} timeout 100 "$STARMG" solve --grid 4x4 >out 2>err
}

cases a_damaged_calibration_is_replaced a_sound_calibration_is_shared \
    lone_processes_share_no_folder many_start_at_once
