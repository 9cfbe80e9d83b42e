#!/bin/bash
# The soak under five schedulers, on 1 and 3 ranks or with TEST_THOROUGH on 1 to 4. SOAK is the number
# of solves on all four.
set -u
read -ra launcher <<<"$MPIRUN"
status=0 seed=0
for ranks in ${TEST_RANKS:-1 ${TEST_THOROUGH:+2} 3 ${TEST_THOROUGH:+4}}; do
    for scheduler in lws eager prio dmda random; do
        seed=$((seed + 1))
        if STARMG_SOAK_SEED=$seed STARMG_SOAK_SOLVES=$(((${SOAK:-40} / ${TEST_THINNING:-1} + 19) / 20)) \
            STARPU_SCHED=$scheduler STARPU_NCPU=$((ranks > 2 ? 1 : 2)) \
            timeout 250 "${launcher[@]}" --bind-to none -n "$ranks" "$STARMG_BUILD/tests/graphs/soak" \
            >"$TMPDIR/out" 2>&1; then
            echo "ok - $ranks ranks, $scheduler"
        else
            sed 's/^/  /' "$TMPDIR/out"
            echo "not ok - $ranks ranks, $scheduler"
            status=1
        fi
    done
done
exit "$status"
