#!/bin/bash
# Lines, planes and coarse levels that cross ranks.
set -eu
read -ra launcher <<<"$MPIRUN"
on_ranks() {
    STARPU_NCPU=1 "${launcher[@]}" --bind-to none -n 3 "$STARMG_BUILD/tests/mg/structured/$1" "${@:2}"
}
on_ranks levels lines_are_solved_exactly
on_ranks solves iterations_do_not_depend_on_tiles critical_levels_follow_the_tiles
