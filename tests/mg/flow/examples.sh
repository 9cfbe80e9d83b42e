#!/bin/bash
# Small cavities and plates against published values, and flows on three ranks.
set -u
read -ra launcher <<<"$MPIRUN"
examples=$STARMG_BUILD/examples
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
status=0

# expect LABEL COMMAND...
expect() {
    if "${@:2}"; then
        echo "ok - $1"
    else
        echo "not ok - $1: $report"
        status=1
    fi
}

# has KEY LEAST MOST
# shellcheck disable=SC2317 # run by expect
has() {
    local pattern="^\\{\"converged\": true, .*\"$1\": ([-0-9.e]+)[,}]"
    [[ $report =~ $pattern ]] &&
        awk -v value="${BASH_REMATCH[1]}" "BEGIN { exit !(value >= $2 && value <= $3) }"
}

report=$("$examples/cavity" --cells 33 --reynolds 100 --json)
expect "the cavity at Re 100 is within 1.5%" has u_min -0.2173 -0.2108
report=$("$examples/cavity" --cells 48 --reynolds 1000 --json)
expect "the cavity at Re 1000 is within 2%" has u_min -0.3963 -0.3808

for yaw in 0 45; do
    plate=("$examples/flat_plate" --grid 24x3x24 --reynolds 1e4 --yaw "$yaw" --json)
    report=$("${plate[@]}" --output "$folder/one.vtr")
    expect "the plate's friction at $yaw degrees is within 5%" has friction 0.631 0.697
    expect "its first cycles reduce the residual by 0.2" has first_five 0 0.2
done
report=$("${launcher[@]}" -n 3 "${plate[@]}" --output "$folder/three.vtr")
expect "three ranks write the same file" cmp "$folder/one.vtr" "$folder/three.vtr"

report=$("$examples/flat_plate" --grid 32x1x32 --yaw 85 --json)
expect "a stream almost along the edge converges as fast" has first_five 0 0.2
report=$("$examples/cavity" --cells 8 --reynolds 1e9 --json 2>/dev/null)
expect "a flow beyond the grid fails" test $? -eq 1 -a -z "${report##*'"converged": false'*}"
report=$("$examples/flat_plate" --yaw 90 2>&1)
expect "a stream along the edge is refused" test $? -eq 2

report=$("${launcher[@]}" -n 3 "$STARMG_BUILD/tests/mg/flow/solves" \
    planes_give_the_same_bits_on_any_tiles_and_ranks cells_give_the_same_bits_on_any_ranks 2>&1)
expect "three ranks give the same bits" test $? -eq 0
exit "$status"
