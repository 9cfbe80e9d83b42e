#!/bin/bash
# A program that gfortran linked against the Fortran library of release 0.1.0 still finds its symbols.
set -euo pipefail
cd "$TMPDIR"
nm --dynamic --defined-only "$STARMG_BUILD/.libs/libstarmg_fortran.so.0" | awk '{ print $3 }' >exported
grep -q '^__starmg_MOD_' exported || {
    echo "the module is not gfortran's"
    exit 77
}
awk 'NR == FNR { kept[$0]; next } !($0 in kept) { print "gone:", $0; bad = 1 } END { exit bad }' \
    exported "$STARMG_SOURCE/tests/release/fortran_symbols.txt"
