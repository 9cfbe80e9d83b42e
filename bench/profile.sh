# shellcheck shell=bash disable=SC2154 # run.sh sets the variables
# Where a solve's time goes, against the bandwidth of the memory; and cases that compare sizes.

measure_bandwidth() {
    bandwidth=$(on_ranks "$core_count" "$programs/triad")
    awk -v rate="$bandwidth" 'BEGIN { printf "Triad: %.1f GB/s.\n", rate / 1e9 }'
}

# One more run, with a trace. It leaves its share of time outside kernels in $outside.
profile() {
    local figures
    outside="no profile"
    figures=$(STARMG_OPTIONS="--trace $scratch/trace" starmg_on_cores "$core_count") || return 0
    read -ra figures <<<"$figures"
    awk -v bandwidth="$bandwidth" -v workers="$core_count" -v summary="$scratch/outside" \
        -f "$here/profile.awk" "${figures[@]}" "$scratch/trace"
    outside=$(cat "$scratch/outside")
    echo "  $outside"
}

# starmg_sized PROBLEM
starmg_sized() {
    problem=$1 starmg_on_cores "$core_count"
}

# The case's problem against the one in its settings.
sizes_case() {
    local own="starmg_sized $problem" base="starmg_sized ${settings[0]}"
    alternate "$own" "$base" || return 0
    times_header
    times_row "$problem" "$own"
    times_row "${settings[0]}" "$base"
    conclude_by 'printf "time per unknown %.2f times that of '"${settings[0]}"'; %.0f B/u",
                 total / unknowns / (base_total / base_unknowns), peak / unknowns' "$own" "$base"
}
