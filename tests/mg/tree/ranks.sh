#!/bin/bash
# Adaptive meshes on three ranks, from the program and from C.
# shellcheck source=../../cli/common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

skew=(solve --elements 5 --adapt --material skew --contrast 1e-5 --tiles 6 --json)

ranks_agree_to_the_bit() {
    run 0 "${skew[@]}" --output one.npy
    local history
    history=$(value history)
    ranks=3 run 0 "${skew[@]}" --output three.npy
    [ "$(value history)" = "$history" ]
    cmp one.npy three.npy
    holds "$(value unknowns) < 242^2 / 4 && $(wc -c <one.npy) == 128 + 8 * 244^2"
}

# count NAME FILE: of points or of cells.
count() {
    grep -aoE "NumberOf$1=\"[0-9]+" "$2" | cut -d '"' -f 2
}

# Points take 32 bytes, cells 50 and each of the 7 arrays 8 more, between "_" and the closing tags.
has_whole_arrays() {
    local start
    start=$(grep -abom 1 '^_' "$1" | cut -d : -f 1)
    holds "$(wc -c <"$1") == $start + 1 + 32 * $(count Points "$1") + 50 * $(count Cells "$1") + 56 + 28"
}

the_mesh_is_written() {
    run 0 solve --elements 3 --adapt --output regular.vtu
    holds "$(count Cells regular.vtu) == 27^2 && $(count Points regular.vtu) == 28^2"
    run 0 "${skew[@]}" --output one.vtu
    ranks=3 run 0 "${skew[@]}" --assembly eager --output three.vtu
    holds "$(count Cells one.vtu) == $(count Cells three.vtu)"
    has_whole_arrays one.vtu
    has_whole_arrays three.vtu
    only_files err one.vtu out regular.vtu three.vtu
}

misuse_is_refused() {
    refused '.vtu is for --elements with --adapt' --elements 3 --output x.vtu
    refused 'takes no --guess' --elements 3 --adapt --guess 1
    refused 'is for the regular mesh' --elements 3 --adapt --rhs random
    refused 'depth of at least 2' --elements 1 --adapt
    refused 'missing' --elements 3 --adapt --output missing/x.vtu
    only_files err out
}

the_library_works_on_three_ranks() {
    touch out err
    timeout 200 "${launcher[@]}" -n 3 "$STARMG_BUILD/tests/mg/tree/levels" \
        levels_are_symmetric_and_galerkin_in_3d a_change_marks_only_the_patches_above_it
    timeout 200 "${launcher[@]}" -n 3 "$STARMG_BUILD/tests/mg/tree/solves" \
        all_assembly_modes_solve_skew relaxed_dependencies_solve_skew bad_input_is_refused \
        failed_allocations_are_survived
}

the_example_saves_unknowns() {
    "$STARMG_BUILD/examples/adaptive_mesh" --json >out 2>err
    holds "$(value error_ratio) <= 1 && $(value unknowns_ratio) <= 0.1"
}

cases ranks_agree_to_the_bit the_mesh_is_written misuse_is_refused \
    the_library_works_on_three_ranks the_example_saves_unknowns
