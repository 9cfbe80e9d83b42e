#!/bin/bash
# Cases of pace.c on three ranks, where the laggard is on one of them.
set -eu
read -ra launcher <<<"$MPIRUN"
STARPU_NCPU=1 "${launcher[@]}" --bind-to none -n 3 "$STARMG_BUILD/tests/graphs/asynchronous_additive" \
    dropped_cycles_go_on_without_a_laggard bounded_cycles_stop_at_the_bound
