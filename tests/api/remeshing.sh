#!/bin/bash
# The cases of remeshing.c whose transfers and sums cross ranks.
read -ra launcher <<<"$MPIRUN"
exec "${launcher[@]}" -n 3 "$STARMG_BUILD/tests/api/remeshing" stretched_grids_get_fitted_levels \
    jumps_may_move_between_solves the_dynamic_cycle_converges_on_uniform_levels
