#!/bin/bash
# The benchmarks; doc/benchmarks.md gives the method. Run it as make bench, with
#
#   CASES  names from cases.txt, or "all"               (those marked as default)
#   RUNS   repeats of each solve                        (5)
#   CORES  cores for each solver                        (2)
#   RANKS  rank counts for scaling and latency cases    (see ranks.sh)
#   CORPUS the folder of the corpus cases' systems
#   TUNE=1 searches hypre's settings first, in place of those in cases.txt
set -euo pipefail
export LC_ALL=C OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
unset STARMG_OPTIONS

programs=$(realpath "$1")
here=$(dirname "$0")
table=$here/cases.txt
runs=${RUNS:-5}
core_count=${CORES:-2}
tolerance=1e-8
time_limit=900
skipped=77
ranks_asked=${RANKS:-}
read -ra rank_counts <<<"${ranks_asked//,/ }"
read -ra launcher <<<"${MPIRUN:-mpirun}"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# shellcheck source=common.sh
source "$here/common.sh"
# shellcheck source=profile.sh
source "$here/profile.sh"
# shellcheck source=hypre.sh
source "$here/hypre.sh"
# shellcheck source=corpus.sh
source "$here/corpus.sh"
# shellcheck source=fftw.sh
source "$here/fftw.sh"
# shellcheck source=ranks.sh
source "$here/ranks.sh"
# shellcheck source=chaos.sh
source "$here/chaos.sh"
# shellcheck source=additive.sh
source "$here/additive.sh"
# shellcheck source=assembly.sh
source "$here/assembly.sh"
# shellcheck source=planes.sh
source "$here/planes.sh"
# shellcheck source=convection.sh
source "$here/convection.sh"
# shellcheck source=schedulers.sh
source "$here/schedulers.sh"

# Sets the variables that describe the case called $name.
look_up() {
    local rest
    read -r _ _ kind form problem rest < <(awk -v name="$name" '$1 == name' "$table")
    read -ra settings <<<"$rest"
}

[[ $runs =~ ^[1-9][0-9]*$ ]] || fail "RUNS is a positive number, not '$runs'"
[[ $core_count =~ ^[1-9][0-9]*$ ]] || fail "CORES is a positive number, not '$core_count'"
for count in "${rank_counts[@]}"; do
    [[ $count =~ ^[1-9][0-9]*$ ]] || fail "RANKS holds positive numbers, not '$count'"
done
mapfile -t cpus < <(usable_cpus)
[ ${#cpus[@]} -ge "$core_count" ] || fail "only ${#cpus[@]} cores are available: set CORES"
cpus=("${cpus[@]:0:core_count}")

known=$(awk '/^[a-z]/ { printf "%s ", $1 }' "$table")
case ${CASES:-} in
"") CASES=$(awk '/^[a-z]/ && $2 == "yes" { printf "%s ", $1 }' "$table") ;;
all) CASES=$known ;;
esac
read -ra cases <<<"${CASES//,/ }"
[ ${#cases[@]} -gt 0 ] || fail "CASES names no case. There are: $known"
for name in "${cases[@]}"; do
    [[ " $known" == *" $name "* ]] || fail "no case is called '$name'. There are: $known"
    look_up
    [[ $kind != hypre && $kind != corpus ]] || [ -x "$programs/time_hypre" ] ||
        fail "$name needs hypre. On Debian: apt-get install libhypre-dev, then run configure again."
    [ "$kind" != fftw ] || [ -x "$programs/time_repeated" ] ||
        fail "$name needs FFTW. On Debian: apt-get install libfftw3-dev, then run configure again."
done

echo "$core_count cores of $(lscpu | sed -n 's/^Model name: *//p')."
measure_bandwidth
echo "Seconds to a true relative residual of $tolerance, or as stated; medians of $runs alternating runs."
for name in "${cases[@]}"; do
    look_up
    printf '\n%s: %s, in the form %s\n' "$name" "$problem" "$form"
    read -r stolen ticks < <(cpu_ticks)
    "${kind}_case"
    cpu_ticks | awk -v stolen="$stolen" -v ticks="$ticks" '$1 - stolen > 0.01 * ($2 - ticks) {
        printf "  The host took %.0f%% of the cores\047 time away.\n", 100 * ($1 - stolen) / ($2 - ticks) }'
done
echo
cat "$scratch/summary"
[ ! -e "$scratch/failed" ]
