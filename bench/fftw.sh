# shellcheck shell=bash disable=SC2154 # run.sh sets the variables
# Cases that time a repeated solve against FFTW's sine transforms.

# time_repeated SOLVER [THREADS]
time_repeated() {
    limited taskset -c "$(first_cpus "$core_count")" "$programs/time_repeated" "$problem" "$@"
}

fftw_case() {
    local ours="time_repeated starmg" peer="time_repeated fftw $core_count"
    alternate "$ours" "$peer" || return 0
    times_header
    times_row starmg "$ours"
    times_row "FFTW on $core_count threads" "$peer"
    conclude_by 'printf "FFTW/starmg %5.2f: %.4f s against %.4f",
                 total / base_total, total, base_total' "$peer" "$ours"
}
