# shellcheck shell=bash disable=SC2154 # run.sh sets the variables
# The same solves under each of StarPU's usual schedulers.

scheduler_names=(lws ws eager prio random dmda dmdas modular-heft)

# scheduled SCHEDULER SETTING: the form, and then options, joined by commas.
scheduled() {
    local words
    IFS=, read -ra words <<<"$2"
    limited taskset -c "$(first_cpus "$core_count")" env STARPU_SCHED="$1" \
        STARMG_OPTIONS="${words[*]:1}" "$programs/time_starmg" "${words[0]}" "$problem"
}

# Prints a Markdown table, with a column for each setting.
schedulers_case() {
    local scheduler setting cell contenders=()
    for setting in "${settings[@]}"; do
        for scheduler in "${scheduler_names[@]}"; do
            contenders+=("scheduled $scheduler $setting")
        done
    done
    alternate "${contenders[@]}" || return 0
    echo "  Setup and solve, and in brackets that time over lws's."
    printf '| Scheduler |%s\n' "$(printf ' %s |' "${settings[@]//,/ }")"
    printf '|---|%s\n' "$(printf -- '---|%.0s' "${settings[@]}")"
    for scheduler in "${scheduler_names[@]}"; do
        printf '| %s |' "$scheduler"
        for setting in "${settings[@]}"; do
            if ! cell=$(evaluate 'printf "%.3f (%.2f)", total, total / base_total' \
                "scheduled $scheduler $setting" "scheduled lws $setting"); then
                cell=failed
                touch "$scratch/failed"
            fi
            printf ' %s |' "$cell"
        done
        echo
    done
    conclude_by 'printf "dmdas/lws %.2f", total / base_total' "scheduled dmdas ${settings[0]}" \
        "scheduled lws ${settings[0]}"
}
