# shellcheck shell=bash disable=SC2154 # run.sh sets the variables
# The convergence of plane smoothers on anisotropic and stretched grids, through the starmg program.

plane_methods=(full semi-x semi-y semi-z)

# plane_factor SIDE COARSENING OPTION...: the mean factor of a V(1,1) cycle over eight digits.
plane_factor() {
    starmg_program --grid "$1x$1x$1" --coarsening "$2" --smoother plane --cycle v --sweeps 1,1 \
        --krylov none --rhs random --max-iterations 30 --json "${@:3}" 2>/dev/null |
        awk -v RS=, -F '": ' '
        { sub(/^[ {]*"/, "", $1); if (!($1 in figure)) figure[$1] = $2 }
        END { if (figure["converged"] != "true") print "failed"
              else printf "%.2g\n", figure["residual"] ^ (1 / figure["iterations"]) }' || true
}

# plane_row LABEL OPTION...: fails if alternating planes miss 0.1, or semicoarsening 0.2.
plane_row() {
    local method factor limit=0.1 status=0
    printf '  %-24s' "$1"
    for method in "${plane_methods[@]}"; do
        factor=$(plane_factor "${problem#*:}" "$method" "${@:2}")
        if awk -v factor="$factor" -v limit="$limit" \
            'BEGIN { exit !(factor ~ /^[0-9]/ && factor + 0 <= limit) }'; then
            printf ' %8s ' "$factor"
        else
            printf ' %8s!' "$factor"
            status=1
        fi
        limit=0.2
    done
    echo
    return "$status"
}

# The problem is cube:SIDE, and the settings are a=ANISOTROPY or growth=RATIO.
planes_case() {
    local setting value missed='' widths=$scratch/widths.txt
    echo "  Residual factor of a V(1,1) cycle, run once. ! marks more than 0.1 (full) or 0.2."
    printf '  %-24s' coarsening
    printf ' %8s ' "${plane_methods[@]}"
    echo
    for setting in "${settings[@]}"; do
        value=${setting#*=}
        if [ "${setting%=*}" = a ]; then
            plane_row "K = ($value, $value, 1)" --coefficient "$value,$value,1" || missed=yes
        else
            awk -v cells="${problem#*:}" -v ratio="$value" \
                'BEGIN { for (i = 0; i < cells; i++) printf "%.17g\n", ratio ^ i }' >"$widths"
            plane_row "widths growing by $value" --widths "$widths,$widths,$widths" || missed=yes
        fi
    done
    if [ -n "$missed" ]; then
        conclude "some factors miss their limit"
        touch "$scratch/failed"
    else
        conclude "all factors are within their limits"
    fi
}
