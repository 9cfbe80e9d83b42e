#!/bin/bash
# The cases of elements.c in which ranks could disagree, and starvation under a scheduler that
# ignores priorities.
set -u
read -ra launcher <<<"$MPIRUN"
program=$STARMG_BUILD/tests/api/elements
starvation=(starved_integration_gives_the_eager_solution a_stopped_solve_leaves_the_material_alone)

"${launcher[@]}" -n 3 "$program" images_are_averaged_exactly bad_descriptions_are_refused \
    a_bad_material_fails_on_all_ranks a_bad_load_or_pixel_fails "${starvation[@]}" &&
    STARPU_SCHED=eager "$program" "${starvation[@]}"
