#!/bin/bash
# NAS MG gives the published norms, and for given tiles the same bits on any ranks.
set -eu
read -ra launcher <<<"$MPIRUN"
export STARPU_NCPU=1
example=$STARMG_BUILD/examples/nas_mg

# norm_of CLASS PUBLISHED [LAUNCHER...]
norm_of() {
    local pattern='^\{"converged": true, "iterations": 4, "norm": ([0-9.e-]+),' report
    report=$("${@:3}" "$example" --class "$1" --json) || true
    if [[ $report =~ $pattern ]] &&
        awk "BEGIN { exit !((${BASH_REMATCH[1]} / $2 - 1) ^ 2 < 1e-16) }"; then
        echo "${BASH_REMATCH[1]}"
    else
        echo "not ok - class $1 ${*:3}: $report" >&2
        return 1
    fi
}

norm_of W 0.6467329375339e-5
export STARMG_OPTIONS="--tiles 12 --decomposition 3d --least-size 64"
alone=$(norm_of S 0.5307707005734e-4)
for ranks in 3 4; do
    shared=$(norm_of S 0.5307707005734e-4 "${launcher[@]}" --bind-to none -n "$ranks")
    echo "class S: $alone on one rank, $shared on $ranks"
    [[ $shared == "$alone" ]]
done

# Another cycle must not verify, and another class is refused.
status=0
STARMG_OPTIONS="--omega 0.9" "$example" || status=$?
[[ $status == 1 ]]
"$example" --class C || status=$?
[[ $status == 2 ]]

unset STARMG_OPTIONS
"${launcher[@]}" --bind-to none -n 3 "$STARMG_BUILD/tests/mg/periodic/solves" \
    any_size_converges_on_any_tiles
