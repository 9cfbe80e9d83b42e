#!/bin/bash
# Progress on a pseudo-terminal. A run is held up by its input, or endless, until it has shown some.
# shellcheck source=common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"
command -v script >/dev/null || { echo "util-linux's script is not installed" && exit 77; }

# on_terminal COMMAND: what it prints goes to the file out, and standard input is the keyboard.
on_terminal() {
    SHELL=/bin/bash timeout 100 script -qec "stty cols 70; exec \"\$STARMG\" $1" /dev/null >out
}

await() {
    timeout 60 bash -c "until grep -sqE '$1' out; do sleep 0.1; done"
}

slow_read() {
    local long_name
    long_name=$(printf 'b%.0s' {1..90})
    mkfifo "$long_name"
    { await 'reading b+, [0-9]+ s' && seq 16; } >"$long_name" &
    on_terminal "solve --grid 4x4 --rhs $long_name" </dev/null
    has out "converged in"
    # No line wraps, none comes before a second has passed, and the last is erased.
    tr '\r' '\n' <out | awk '/reading/ && (length($0) >= 70 || /, 0 s/) { exit 1 }'
    grep -qE $'\r +\rlevel' out
}

long_solve() {
    local status=0
    { await 'iteration [0-9]+, relative residual [^,]+, [0-9]+ s' && printf '\3' && await interrupted; } |
        on_terminal "solve --grid 500x500 --coarsening none --smoother jacobi --krylov none \
            --max-iterations 1000000 --plot p.svg" || status=$?
    [ "$status" = 130 ]
    has out "interrupted; nothing was written"
    only_files out
}

# Both are held up for longer than the line takes to appear.
silent_for_json_and_files() {
    mkfifo b c
    { sleep 1.5 && seq 16; } >b &
    { sleep 1.5 && seq 16; } >c &
    # Two processes that start Open MPI at once race to create its folder.
    TMPDIR=$PWD "$STARMG" solve --grid 4x4 --rhs c >report 2>err &
    local other=$!
    on_terminal "solve --grid 4x4 --rhs b --json" </dev/null
    wait "$other"
    sed -i 's/\r$//' out
    is_json
    [ ! -s err ]
}

cases slow_read long_solve silent_for_json_and_files
