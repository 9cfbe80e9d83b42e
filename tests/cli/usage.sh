#!/bin/bash
# Help, and what is refused before a solve.
# shellcheck source=common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

help_and_version() {
    run 0 --version
    grep -qE '^starmg [0-9]+\.[0-9]+' out
    run 0 --help
    has out "starmg solve --help"
    run 0 solve --help
    has out "  --grid NXxNY[xNZ]"
    has out "  --max-iterations"
    [ ! -s err ]
}

commands() {
    run 2
    has err "Usage"
    run 2 slove
    has err "did you mean solve?"
}

info() {
    STARPU_NCPU=1 STARMG_ISA=baseline ranks=2 run 0 info --json
    is_json
    [ "$(value instruction_set) $(value ranks) $(value cpu)" = '"baseline" 2 2' ]
    [ "starmg $(value version | xargs)" = "$("$STARMG" --version)" ]
    holds "$(value most_cpu_workers) >= 1"
    STARPU_NCPU=1 run 0 info
    has out "1 CPU, 0 OpenCL, 0 CUDA, on 1 rank"
    grep -qE '^StarPU +1\.[0-9]+\.[0-9]+$' out
    run 2 info --jsno
    has err "did you mean --json?"
}

# starmg plan shares the parsing with starmg solve, and starts sooner.
suggestions() {
    local options meant
    while IFS='>' read -r options meant; do
        STARMG_OPTIONS=$options run 2 plan --grid 4x4
        [ "$(sed -n 's/.*; did you mean \(.*\)?$/\1/p' err)" = "$meant" ]
    done <<'END'
--smoothre jacobi>smoother
max_iterations=3>max-iterations
--adpat>adapt
--cycle sawtoth>sawtooth
--krylov gmres>fgmres
--dependencies bouned:3>bounded
--tiles atuo>auto
adapt=of>off
--dependencies bounded:0>
--cycle banana>
--banana 1>
END
    run 2 plan --grid 4x4 --smoother Gauss_Seidel
    has err "did you mean gauss-seidel?"
    refused "did you mean sine?" --elements 2 --load sin
}

options() {
    refused "no problem given"
    refused "did you mean --coefficient?" --grid 4x4 --coeficient 2
    refused "did you mean --max-iterations?" --grid 4x4 --maxiter=2
    refused "did you mean --rtol?" --grid 4x4 -rtol 1
    refused "--output needs a value" --grid 4x4 --output --json
    refused "--json takes no value" --grid 4x4 --json=1
    refused "banana" absent.mtx --cycle banana
    refused "--shift describes a grid" absent.mtx --shift 1
    refused "choose one" absent.mtx --grid 4x4
    refused "goes after --rhs" a.mtx b.mtx
    [ ! -s out ]
}

grids() {
    refused "2 or 3 positive whole numbers" --grid 8
    refused "2 or 3 positive whole numbers" --grid 8x0
    refused "one for each axis" --grid 4x4 --size 1x2x3
    refused "'-1' is not a positive number" --grid 4x4 --coefficient -1
    refused "'nan' is NaN" --grid 4x4 --rhs nan
    refused "one for each face" --grid 4x4 --bc neumann,neumann
    refused "did you mean neumann?" --grid 4x4 --bc nuemann
    refused "robin=ALPHA[:G]" --grid 4x4 --bc robin
    refused "both faces of the y axis" --grid 4x4 --bc neumann,neumann,periodic,neumann
    run 3 solve --grid 20000x20000x20000
    has err "memory"
}

files() {
    seq 15 >k.txt
    refused "k.txt holds 15 values where 16 are needed" --grid 4x4 --coefficient k.txt
    refused "cannot read absent.npy" --grid 4x4 --rhs absent.npy
    refused "unknown ending" --grid 4x4 --rhs absent.npy --output x.csv
    refused "cannot write absent/x.npy" --grid 4x4 --output absent/x.npy
    refused "would replace the input" --grid 5x3 --rhs k.txt --output ./k.txt
    echo -1 >>k.txt
    refused "k.txt: value 16, for cell (8, 2), is -1" --grid 8x2 --coefficient k.txt --output x.npy
    only_files err k.txt out
}

cases help_and_version commands info suggestions options grids files
