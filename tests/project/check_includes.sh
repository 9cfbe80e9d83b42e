#!/bin/bash
# The include check accepts the allowed directions and catches each kind of wrong one.

# expect accepts|refuses FILE HEADER
expect() {
    local tree verdict=accepts
    tree=$(mktemp -d)
    mkdir -p "$tree"/{src,include,examples,bench,"$(dirname "$2")"}
    echo "#include $3" >"$tree/$2"
    "$STARMG_SOURCE/scripts/check-includes" "$tree" || verdict=refuses
    [ "$verdict" = "$1" ] || printf 'not '
    echo "ok - $1 $3 in $2"
}

expect accepts src/mg/grid/a.c '"runtime/error.h"'
expect accepts src/cli/a.c '"io/npy.h"'
expect accepts src/io/a.c '"starmg.h"'
expect refuses src/runtime/a.h '"data/vector.h"'
expect refuses src/graphs/a.c '"assembly/grid/a.h"'
expect accepts src/graphs/smoothers/a.c '"assembly/sparse/rows.h"'
expect refuses src/graphs/cycles/a.c '"assembly/sparse/rows.h"'
expect refuses src/assembly/a.c '"graphs/level.h"'
expect refuses src/mg/a.c '"io/npy.h"'
expect refuses src/cli/a.c '"mg/solver/solver.h"'
expect refuses src/io/a.c '<runtime/error.h>'
expect refuses src/data/a.c '"../mg/solver.h"'
expect refuses examples/a.c '"data/vector.h"'
expect refuses src/unplaced/a.c '<math.h>'
