#!/bin/bash
# The program under mpirun, and the same bits however it is run.
# shellcheck source=common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

# reproducible WORD...
reproducible() {
    local count scheduler workers
    run 0 solve "$@" --output first.npy
    for count in 1 2 3; do
        ranks=$count run 0 solve "$@" --output x.npy --json
        is_json
        [ "$(value ranks)" = "$count" ]
        cmp first.npy x.npy
    done
    for scheduler in lws eager prio dmda; do
        for workers in 1 2 3; do
            STARPU_NCPU=$workers STARPU_SCHED=$scheduler run 0 solve "$@" --output x.npy
            cmp first.npy x.npy
        done
    done
}

reproducible_grid() {
    awk 'BEGIN { for (i = 0; i < 30 * 36 * 42; i++) print 2 + sin(i / 4000) }' >k.txt
    reproducible --grid 30x36x42 --coefficient k.txt --rhs random --tiles 6
}

reproducible_matrix() {
    awk -v n=100 'BEGIN { print "%%MatrixMarket matrix coordinate real symmetric"
                          print n * n, n * n, 3 * n * n - 2 * n
                          for (i = 1; i <= n * n; i++) {
                              print i, i, 4
                              if (i % n) print i + 1, i, -1
                              if (i > n) print i, i - n, -1 } }' >a.mtx
    reproducible a.mtx --rhs random --tiles 6
}

more_ranks_than_cells() {
    ranks=3 run 0 solve --grid 1x1 --rhs 8 --output u.txt
    near u.txt 1
    has out "converged in"
}

more_ranks_than_rows() {
    tridiagonal 2 >a.mtx
    ranks=3 run 0 solve a.mtx --output x.txt
    near x.txt 1 1
}

# mpirun's own status is only the first failure's, so each rank notes its own.
errors_are_collective() {
    { seq 63 && echo -1; } >k.txt
    # shellcheck disable=SC2016 # the inner shell expands these
    "${launcher[@]}" -n 3 bash -c '"$@"; echo $? >>statuses' - \
        "$STARMG" solve --grid 4x4x4 --coefficient k.txt >out 2>err
    [ "$(xargs <statuses)" = "2 2 2" ]
    has err "cell (4, 4, 4)"
    ranks=2 refused "did you mean --grid?" --gird 4x4
}

cases reproducible_grid reproducible_matrix more_ranks_than_cells more_ranks_than_rows \
    errors_are_collective
