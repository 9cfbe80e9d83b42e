#!/bin/bash
# Each of StarPU's usual schedulers gives the right answer. One of the two workers is the thread that
# submits, so a task in its queue runs only while that thread waits the right way.
# shellcheck source=../cli/common.sh
source "$STARMG_SOURCE/tests/cli/common.sh"
export STARPU_NCPU=2

grid=(--grid 40x36 --tiles 4 --least-size 50 --rhs random --output x.txt)
elements=(--elements 4 --material skew --tiles 3 --output x.txt)

# agrees FILE: with x.txt.
agrees() {
    paste x.txt "$1" | awk '{ error += ($1 - $2)^2; norm += $2^2 } END { exit !(error < 1e-10 * norm) }'
}

references() {
    run 0 solve "${grid[@]}"
    mv x.txt ../grid.txt
    run 0 solve "${elements[@]}" --rtol 1e-10
    mv x.txt ../elements.txt
}

solves_under() {
    export STARPU_SCHED=$1
    run 0 solve "${grid[@]}"
    cmp x.txt ../grid.txt
    run 0 solve "${grid[@]}" --cycle chaotic
    agrees ../grid.txt
    run 0 solve "${grid[@]}" --cycle adafac-jac --dependencies bounded
    agrees ../grid.txt
    run 0 solve "${elements[@]}" --rtol 1e-10 --assembly anarchic
    agrees ../elements.txt
}

schedulers=(lws ws eager prio random dmda dmdas modular-heft)
for scheduler in "${schedulers[@]}"; do
    eval "$scheduler() { solves_under $scheduler; }"
done

cases references "${schedulers[@]}"
