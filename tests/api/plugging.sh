#!/bin/bash
# Runs the programs that start StarPU themselves: submit.c, codelets.c and two examples.
set -u
read -ra launcher <<<"$MPIRUN"
submit=$STARMG_BUILD/tests/api/submit codelets=$STARMG_BUILD/tests/api/codelets
export STARPU_HOME=$TMPDIR STARPU_SILENT=1 STARPU_WORKERS_NOBIND=1 STARPU_MPI_NOBIND=1 STARPU_NCPU=1
export STARPU_NOPENCL=0 STARPU_NCUDA=0 OMPI_MCA_mpi_yield_when_idle=1
status=0

# labelled LABEL COMMAND...
labelled() {
    local label=$1
    shift
    "$@" | sed "s/ok - /&[$label] /"
    [ "${PIPESTATUS[0]}" = 0 ] || status=1
}

# example NAME MOST_ERROR
# shellcheck disable=SC2317 # called through labelled
example() {
    local name=$1 most=$2 pattern='^\{"converged": true, .*"factor": 0\.0.*"error": ([0-9.]+)\}$' report
    if report=$("$STARMG_BUILD/examples/$name" --json) && [[ $report =~ $pattern ]] &&
        awk "BEGIN { exit !(${BASH_REMATCH[1]} <= $most) }"; then
        echo "ok - $name"
    else
        echo "not ok - $name: $report"
        return 1
    fi
}

any_ranks=(takes_other_systems takes_elements returns_before_its_data_is_ready later_calls_are_safe
    refuses_unfit_handles)

# The first run leaves StarPU's calibration for the ranks that start at once.
labelled "1 rank" "$codelets"
labelled "1 rank" "$submit" "${any_ranks[@]}" takes_the_steps_of_a_solve takes_any_size_of_b \
    refuses_what_must_wait
STARPU_NCPU=2 labelled "2 workers" "$submit" never_waits_for_other_tasks stays_in_its_context \
    keeps_its_own_consistency
labelled "3 ranks" "${launcher[@]}" -n 3 "$codelets"
labelled "3 ranks" "${launcher[@]}" -n 3 "$submit" "${any_ranks[@]}"

for scheduler in lws dmdas ${TEST_THOROUGH:+ws eager prio random dmda modular-heft}; do
    STARPU_NCPU=2 STARPU_SCHED=$scheduler labelled "$scheduler" example heat_tasks 3e-4
    STARPU_NCPU=2 STARPU_SCHED=$scheduler labelled "$scheduler" example two_grid 7e-4
done

# Where there is no OpenCL device, these repeat the first runs.
export STARPU_OPENCL_ON_CPUS=1 STARPU_NOPENCL=1 STARPU_SCHED=eager
labelled OpenCL "$codelets" codelets_are_the_operator_and_its_transfers
labelled OpenCL "$submit" returns_before_its_data_is_ready
labelled OpenCL example heat_tasks 3e-4
exit "$status"
