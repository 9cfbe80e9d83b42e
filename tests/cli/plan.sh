#!/bin/bash
# starmg plan against real runs, and iterations on 8 ranks.
# shellcheck source=common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"

# planned RANKS WORD...: the second iteration of a solve sends what the plan says, on its levels.
planned() {
    local count=$1 messages bytes levels
    shift
    run 0 plan --ranks "$count" --json "$@"
    is_json
    messages=$(value messages) bytes=$(value message_bytes)
    levels=$(values ranks | tail -n +2 && values tiles)
    holds "$messages > 0"
    ranks=$count run 1 solve --rhs random --rtol 0 --max-iterations 1 --json "$@"
    messages=$((messages + $(value messages))) bytes=$((bytes + $(value message_bytes)))
    ranks=$count run 1 solve --rhs random --rtol 0 --max-iterations 2 --json "$@"
    holds "$(value messages) == $messages && $(value message_bytes) == $bytes"
    [ "$(values ranks && values tiles)" = "$levels" ]
}

counts_match_real_runs() {
    planned 2 --grid 64x64x64
    planned 3 --grid 201x97 --smoother chebyshev --cycle w --least-size 500 --latency 0 \
        --task-overhead 0
    planned 2 --grid 201x97 --cycle adafac-jacp --least-size 500 --latency 0 --task-overhead 0
}

counts_match_on_more_ranks() {
    unsanitized "it needs up to 8 ranks"
    planned 4 --grid 37x30x41 --agglomerate 2 --sweeps 4,1 --krylov none --precision double
    planned 7 --grid 30x30x30 --agglomerate off --tiles 12 --cycle sawtooth
    planned 8 --grid 33x34x35 --decomposition 3d --agglomerate 2,2 --least-size 1000
}

a_large_plan_allocates_no_problem() {
    unsanitized "the sanitizer needs more address space"
    ulimit -v 2000000
    OPENBLAS_NUM_THREADS=1 run 0 plan --grid 2048x2048x2048 --ranks 4096
    has out "Times are a model's"
    grep -Eq '^ +0 +2048x2048x2048 +[0-9x]+ +4096 ' out
    grep -Eq ' 4x4x4 +1x1x1 +1 ' out
}

bad_usage() {
    run 2 plan --ranks 4
    has err "use --grid"
    run 2 plan --grid 64x64 --ranks many
    has err "--ranks many"
    run 2 plan --grid 64x64 --rhs 1
    has err "--rhs is an option of starmg solve"
    refused "--ranks is an option of starmg plan" --grid 64x64 --ranks 2
}

# on_1_and_8_ranks CONDITION WORD...: the condition is on the iterations, `one` and `eight`.
on_1_and_8_ranks() {
    local condition=$1
    unsanitized "it needs 8 ranks"
    shift
    run 0 solve --json "$@"
    condition=${condition//one/$(value iterations)}
    ranks=8 run 0 solve --json "$@"
    [ "$(value ranks)" = 8 ]
    holds "${condition//eight/$(value iterations)}"
}

poisson_on_8_ranks() {
    on_1_and_8_ranks "eight <= one + 2" --grid 96x96x96
}

spe10_on_8_ranks() {
    thorough
    needs_data fields
    local k=$STARMG_DATA/fields/spe10_model2_k size=_60x220x85.txt.gz
    on_1_and_8_ranks "eight <= 1.25 * one" --grid 60x220x85 --size 1200x2200x170 --rhs 0 \
        --coefficient "${k}x$size,${k}x$size,${k}z$size" \
        --bc neumann,neumann,dirichlet=1,dirichlet=0,neumann,neumann
}

cases counts_match_real_runs counts_match_on_more_ranks a_large_plan_allocates_no_problem \
    bad_usage poisson_on_8_ranks spe10_on_8_ranks
