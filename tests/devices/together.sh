#!/bin/bash
# A CPU worker and an OpenCL worker share one solve, whose tasks dealing.c divides between them.
# shellcheck source=../cli/common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"
export STARPU_OPENCL_ON_CPUS=1 STARPU_NOPENCL=1 STARPU_NCPU=1 STARPU_SCHED=eager
STARMG=$STARMG_BUILD/tests/devices/dealing

run 0 info --json
[ "$(value opencl)" -gt 0 ] || {
    echo "there is no OpenCL device"
    exit 77
}

shared() {
    run 0 solve --json "$@"
    holds "$(value opencl) > 0 && $(value cpu) > 0"
}

# with_a_fifth COMMAND...: the device runs a fifth of the tasks. It is dealt four in seven of those
# that it can run, so this fails only if too few have a device form.
with_a_fifth() {
    "$@"
    echo "the device ran $(value opencl) tasks, and the CPU $(value cpu)"
    holds "4 * $(value opencl) >= $(value cpu)"
}

agree() {
    paste device.txt host.txt | awk '{ error += ($1 - $2)^2; norm += $2^2 } END { exit !(error < 1e-12 * norm) }'
}

grid() {
    with_a_fifth shared --grid 48x40x44 --tiles 8 --least-size 1000 --rhs random --output device.txt
    STARPU_NOPENCL=0 run 0 solve --grid 48x40x44 --rhs random --output host.txt
    agree
}

ranks() {
    thorough
    ranks=2 shared --grid 40x40x40 --tiles 8 --least-size 1000
}

# cube N: the 7-point Laplacian on N^3 points.
cube() {
    awk -v n="$1" 'BEGIN { print "%%MatrixMarket matrix coordinate real symmetric"
                           print n^3, n^3, 4 * n^3 - 3 * n^2
                           for (i = 1; i <= n^3; i++) {
                               print i, i, 6
                               for (step = 1; step < n^3; step *= n)
                                   if (int((i - 1) / step) % n > 0) print i, i - step, -1
                           } }'
}

matrix() {
    cube 36 >A.mtx
    with_a_fifth shared A.mtx --rhs random --output device.txt
    STARPU_NOPENCL=0 run 0 solve A.mtx --rhs random --output host.txt
    agree
}

chaotic() {
    cube 24 >A.mtx
    ranks=2 shared A.mtx --tiles 4 --cycle chaotic --rhs random --output device.txt
    STARPU_NOPENCL=0 run 0 solve A.mtx --rhs random --output host.txt
    agree
    shared --grid 32x32x32 --tiles 4 --cycle chaotic
}

additive() {
    cube 24 >A.mtx
    shared A.mtx --tiles 2 --cycle adafac-jac --dependencies dropped
}

# as_on_host WORD...: an element problem has the same solution without the device.
as_on_host() {
    ranks='' STARPU_NOPENCL=0 run 0 solve --elements "$@" --rtol 1e-10 --output host.txt
    shared --elements "$@" --rtol 1e-10 --output device.txt
    agree
}

elements() {
    with_a_fifth as_on_host 5 --material skew
}

anarchic() {
    thorough
    as_on_host 4 --material skew --contrast 10 --tiles 2 --assembly anarchic --cycle adafac-jac
}

element_ranks() {
    thorough
    ranks=2 as_on_host 3 --dim 3 --material skew --tiles 4 --assembly delayed
}

adaptive() {
    thorough
    as_on_host 4 --material jump --adapt
}

# PoCL can be told to fail in compiling.
broken_device() {
    OCL_ICD_VENDORS=pocl.icd run 0 solve --grid 32x32x32 --tiles 8 --json
    [ "$(value opencl)" -gt 0 ] || skip "PoCL is absent"
    OCL_ICD_VENDORS=pocl.icd POCL_EXTRA_BUILD_FLAGS=-DGROUP_SIZE=1 \
        run 3 solve --grid 32x32x32 --tiles 8 --output x.txt
    has err "OpenCL error"
    only_files err out
}

cases broken_device grid ranks matrix chaotic additive elements anarchic element_ranks adaptive
