#!/bin/bash
# Element meshes: options, files, the additive cycles' counts and the assembly modes.
# shellcheck source=common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

# image SHAPE BYTE...: a .npy file of signed bytes, given in hexadecimal.
image() {
    printf '\223NUMPY\1\0\166\0%-117s\n' \
        "{'descr': '${type:-|i1}', 'fortran_order': ${fortran:-False}, 'shape': ($1), }"
    shift
    printf '%b' "${@/#/\\x}"
}

# alike FILE FILE TOLERANCE: two columns of numbers.
alike() {
    paste "$1" "$2" | awk -v most="$3" '
        NF != 2 || $0 ~ /[nN]/ || ($1 - $2)^2 > most^2 { print "line " NR ": " $0; exit 1 }
        END { if (NR == 0) exit 1 }'
}

usage() {
    run 0 solve --help
    has out "  --elements DEPTH"
    has out "  --material uniform|jump|skew|FILE"
    refused "expected a depth of 1 or more" --elements 0
    refused "depth" --elements 99
    refused "expected 2 or 3" --elements 2 --dim 1
    refused "did you mean skew?" --elements 2 --material skwe
    refused "expected a positive number" --elements 2 --material jump --contrast 0
    refused "expected edge or sine" --elements 2 --load 1
    refused "--load and --rhs" --elements 2 --load sine --rhs 1
    refused "both --grid and --elements" --elements 2 --grid 4x4
    refused "both --elements and the matrix" --elements 2 a.mtx
    refused "--bc describes a grid, and cannot go with --elements" --elements 2 --bc neumann
    refused "--dim describes elements, and cannot go with --grid" --grid 4x4 --dim 2
}

only_for_elements() {
    tridiagonal 4 >a.mtx
    refused "assembly is for elements" --grid 4x4 --assembly eager
    local option
    for option in --assembly=lazy --adapt; do
        refused "is for elements" a.mtx "$option"
        run 2 plan --grid 4x4 "$option"
        has err "is for elements"
    done
}

# At depth 1, an inner vertex has 8/3 on its diagonal and -1/3 for each of its eight neighbours.
loads() {
    local s=0.8660254 a=0.2694301 b=0.0769800
    run 0 solve --elements 1 --output u.txt
    near u.txt 0 $s $s 0 0 $a $a 0 0 $b $b 0 0 0 0 0
    run 0 solve --elements 1 --rhs 30 --output u.txt
    near u.txt 0 0 0 0 0 2 2 0 0 2 2 0 0 0 0 0
    printf '15 -45\n%.0s' {1..16} >f.txt
    run 0 solve --elements 1 --rhs f.txt --output u.txt
    near <(sed -n '1p;6p;8p;11p' u.txt) 0 0 1 -3 0 0 1 -3
    refused "where 100 are needed for the vertices 10x10" --elements 2 --guess f.txt
    # The face y = 0 of the cube, where z is 1/3.
    run 0 solve --elements 1 --dim 3 --output u.txt
    near <(sed -n '17,20p;29,32p' u.txt) 0 0.75 0.75 0 0 0 0 0
}

sine_has_second_order() {
    local dimensions depth errors
    for dimensions in 2 3; do
        errors=()
        for depth in 2 3; do
            run 0 solve --elements $depth --dim $dimensions --load sine --output u.txt
            errors+=("$(awk -v n=$((3 ** depth)) -v d=$dimensions '
                { u = 1
                  for (i = 0; i < d; i++)
                      u *= sin(atan2(0, -1) * (int((NR - 1) / (n + 1)^i) % (n + 1)) / n)
                  if (($1 - u)^2 > most) most = ($1 - u)^2 }
                END { print sqrt(most) }' u.txt)")
        done
        holds "(${errors[0]} / ${errors[1]} - 9)^2 < 1"
    done
}

files_and_reports() {
    local problem=(solve --elements 2 --dim 3 --material jump --rhs random)
    run 0 "${problem[@]}" --output u.npy
    grep -aq "'shape': (10, 10, 10)" u.npy
    has out "the first iteration ended"
    run 0 "${problem[@]}" --guess u.npy --output u.vtr --json
    is_json
    [ "$(value iterations) $(value first_iteration_seconds) $(value unknowns)" = "0 0 512" ]
    grep -aq 'WholeExtent="0 9 0 9 0 9"' u.vtr
    grep -aq '<PointData' u.vtr
    run 0 solve --elements 4 --rhs 1 --adapt
    grep -A2 "levels changed" out | grep -qE '^ +0 +elements +6400 '
}

# An image of two pixels along x is the jump, however it is stored.
images() {
    local form problem=(solve --elements 2 --rtol 1e-12)
    run 0 "${problem[@]}" --material jump --contrast 9 --output jump.txt
    image "1, 2" 01 09 >k.npy
    fortran=True image "2, 2" 01 01 09 09 | gzip >fortran.npy
    type='|b1' image "1, 2" 01 00 >mask.npy
    type='|u1' image "1, 4" ff ff 00 00 >grey.npy
    for form in k.npy fortran.npy "mask.npy --contrast 9" "grey.npy --contrast 9"; do
        # shellcheck disable=SC2086 # a form is several words
        run 0 "${problem[@]}" --material $form --output u.txt
        alike u.txt jump.txt 1e-9
    done
    run 0 "${problem[@]}" --material jump --dim 3 --output jump.txt
    image "1, 1, 2" 01 00 >volume.npy
    run 0 "${problem[@]}" --material volume.npy --contrast 1e-3 --output u.txt
    alike u.txt jump.txt 1e-9
}

bad_images() {
    image "2, 3" 01 02 03 04 05 ff >k.npy
    refused "k.npy: pixel (3, 2) is -1" --elements 2 --material k.npy
    refused "pixel (2, 1) is 2 and an earlier one 1" --elements 2 --material k.npy --contrast 2
    refused "in 2 dimensions, but --dim is 3" --elements 2 --material k.npy --dim 3
    refused "would replace the input" --elements 2 --material k.npy --output k.npy
    image "1, 2" 01 00 >k.npy
    refused "--contrast gives K where it is 0" --elements 2 --material k.npy
    image "5, 5, 3" {10..84} >k.npy
    refused "like a colour picture" --elements 2 --material k.npy
}

additive_counts() {
    # shellcheck source=../../bench/additive.sh
    source "$STARMG_SOURCE/bench/additive.sh"
    # shellcheck disable=SC2317 # the table calls it
    starmg_program() { "$STARMG" solve "$@"; }
    additive_table 5 >out
    [ "$(grep -c '(' out)" = 3 ]
}

# The best iterate comes early, and must not pass for progress.
divergence_at_the_limit() {
    run 1 solve --elements 5 --material skew --contrast 1e-5 --coarsening full --cycle additive \
        --omega 0.6 --krylov none --max-iterations 30
    has err "after 30 iterations"
    has err "diverged"
}

skew=(solve --elements 4 --material skew --contrast 1e-5 --rtol 1e-12 --tiles 3)

assemblies_agree() {
    local ranks assembly
    run 0 "${skew[@]}" --output eager.txt
    for ranks in "" 3; do
        for assembly in eager lazy delayed anarchic; do
            run 0 "${skew[@]}" --assembly $assembly --output "$assembly$ranks.txt" --json
            holds "$(value first_iteration_seconds) > 0 && $(value ranks) == ${ranks:-1}"
            alike eager.txt "$assembly$ranks.txt" 1e-7
        done
        run 0 "${skew[@]}" --assembly anarchic --cycle chaotic --output u.txt
        alike eager.txt u.txt 1e-7
    done
    cmp eager.txt eager3.txt
    cmp delayed.txt delayed3.txt
}

# In StarPU 1.3, eager ignores priorities and random has no range of them. ws honours them.
schedulers_that_ignore_priorities() {
    local scheduler
    run 0 "${skew[@]}" --output eager.txt
    for scheduler in random eager; do
        STARPU_SCHED=$scheduler run 0 "${skew[@]}" --assembly anarchic --output u.txt
        alike eager.txt u.txt 1e-7
    done
}

block_smoothers() {
    local smoother
    run 0 solve --elements 4 --material skew --rtol 1e-10 --output plain.txt
    for smoother in 'ilu' 'schwarz' 'ilu --assembly delayed'; do
        # shellcheck disable=SC2086 # several words
        ranks=2 run 0 solve --elements 4 --material skew --rtol 1e-10 --tiles 4 --output u.txt \
            --smoother $smoother
        alike plain.txt u.txt 1e-6
    done
}

cases block_smoothers usage only_for_elements loads sine_has_second_order files_and_reports images bad_images \
    additive_counts divergence_at_the_limit assemblies_agree schedulers_that_ignore_priorities
