#!/bin/bash
# A CPU worker and an OpenCL worker share one solve.
# shellcheck source=../cli/common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"
export STARPU_OPENCL_ON_CPUS=1 STARPU_NOPENCL=1 STARPU_NCPU=1 STARPU_SCHED=eager

run 0 solve --grid 32x32x32 --tiles 8 --json
[ "$(value opencl)" -gt 0 ] || {
    echo "there is no OpenCL device"
    exit 77
}

shared() {
    run 0 solve --json "$@"
    holds "$(value opencl) > 0 && $(value cpu) > 0"
}

grid() {
    shared --grid 48x40x44 --tiles 8 --least-size 1000 --rhs random --output device.txt
    STARPU_NOPENCL=0 run 0 solve --grid 48x40x44 --rhs random --output host.txt
    paste device.txt host.txt | awk '{ error += ($1 - $2)^2; norm += $2^2 } END { exit !(error < 1e-12 * norm) }'
}

ranks() {
    ranks=2 shared --grid 40x40x40 --tiles 8 --least-size 1000
}

cases grid ranks
