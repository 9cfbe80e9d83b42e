#!/bin/bash
# The program keeps the commands, flags, JSON keys and exit statuses of release 0.1.0.
# shellcheck source=../cli/common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"
release=$STARMG_SOURCE/tests/release

commands() {
    run 0 --version
    has out "starmg "
    for help in help --help -h; do
        run 0 "$help"
        has out "Usage"
    done
    for command in solve plan info; do
        run 0 "$command" --help
        has out "Usage"
    done
}

grid_flags() {
    run 0 solve --grid 4x4x4 --size 1x2x3 --coefficient 1,2,3 --shift 1 --per-volume --rhs random \
        --bc dirichlet,dirichlet=1,neumann,neumann=1,robin=1,robin=1:2 --guess 1 \
        --output u.vtr --plot p.svg
    run 0 solve --grid=2x2 --widths=1,2 --bc=periodic --shift=1 --rhs=2 --output=u.npy
    only_files err out p.svg u.npy u.vtr
}

element_flags() {
    run 0 solve --elements 2 --dim 2 --material uniform --load edge
    run 0 solve --elements 1 --dim 3 --material jump --contrast 2 --load sine --output u.txt
    run 0 solve --elements 2 --material skew --adapt --output u.vtu
    run 0 solve --grid 3x3 --output k.npy
    run 0 solve --elements 2 --material k.npy
    only_files err k.npy out u.txt u.vtu
}

matrix_flags() {
    tridiagonal 8 >a.mtx
    seq 8 >modes.txt
    run 0 solve --block-size 2 --near-null modes.txt --output x.mtx -- a.mtx
    only_files a.mtx err modes.txt out x.mtx
}

# Their other values are in options.c.
solver_flags() {
    local flags=(--rtol 1e-8 --atol 0 --max-iterations 100 --aggregate-size 8 --overlap 1
        --latency 0 --bandwidth 1e9 --task-overhead 0 --trace off --graph off)
    for name in coarsening direct-size stack smoother subdomains sweeps omega cycle dependencies \
        krylov precision assembly tiles decomposition reorder least-size agglomerate; do
        flags+=("--$name" auto)
    done
    run 0 solve --grid 8x8 "${flags[@]}"
    run 0 plan --grid 64x64 --ranks 2 "${flags[@]}"
    STARMG_OPTIONS="--max-iterations 0" run 1 solve --grid 8x8
}

# note_keys COMMAND: adds those of the report in out to the file keys.
note_keys() {
    is_json
    grep -oE '"([^"\\]|\\.)*"|[][{}]|[^][{}:, "]+' out | awk -f "$release/json_keys.awk" |
        sed "s/^/$1 /" >>keys
}

json_keys() {
    seq 4096 | awk '{ print 1, $1 }' >two.txt
    run 1 solve --grid 64x64 --rhs two.txt --max-iterations 1 --json
    note_keys solve
    run 0 solve --grid 8x8 --bc neumann --rhs 0 --json
    note_keys solve
    run 0 plan --grid 64x64 --ranks 2 --json
    note_keys plan
    run 0 info --json
    note_keys info
    [ -s "$release/json_keys.txt" ]
    awk 'NR == FNR { kept[$0]; next } !($0 in kept) { print "gone:", $0 }' \
        keys "$release/json_keys.txt" >err
    [ ! -s err ]
}

exit_statuses() {
    run 0 solve --grid 64x64
    run 1 solve --grid 64x64 --max-iterations 1
    run 2
    run 2 solve --grid 0x0
    run 2 solve absent.mtx
    run 2 plan
    run 2 info --banana
    run 3 solve --grid 20000x20000x20000
}

# Opening the pipe returns once the program is waiting for its input.
ctrl_c_gives_130() {
    local status=0 process
    mkfifo b
    "$STARMG" solve --grid 4x4 --rhs b >out 2>err &
    process=$!
    exec 3>b
    kill -INT "$process"
    wait "$process" || status=$?
    [ "$status" = 130 ]
}

cases commands grid_flags element_flags matrix_flags solver_flags json_keys exit_statuses \
    ctrl_c_gives_130
