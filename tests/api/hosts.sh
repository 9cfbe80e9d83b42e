#!/bin/bash
# Runs each case of hosts.c in processes of its own.
set -eu
read -ra launcher <<<"$MPIRUN"
hosts=$STARMG_BUILD/tests/api/hosts

# The one-rank runs come first, and leave StarPU's calibration for the ranks that start at once.
export STARPU_HOME=$TMPDIR STARPU_SILENT=1 STARPU_WORKERS_NOBIND=1 STARPU_MPI_NOBIND=1
for ranks in 1 3; do
    for case in plain_mpi_init handles_outlive_mpi first_use_is_on_a_part_of_the_ranks \
        own_mpi_and_starpu; do
        "${launcher[@]}" -n "$ranks" "$hosts" "$case"
    done
done
