#!/bin/bash
# Runs each case of manners.c in processes of its own.
set -eu
read -ra launcher <<<"$MPIRUN"
manners=$STARMG_BUILD/tests/api/manners

export STARPU_SILENT=1 STARPU_WORKERS_NOBIND=1 STARPU_NCPU=2 STARPU_NOPENCL=0 STARPU_NCUDA=0
for case in floating_point_traps traps_in_the_applications_workers \
    a_forked_child_gets_errors_and_exits the_program_keeps_its_name mpi_for_one_thread_gets_a_note; do
    "$manners" "$case"
done
for case in mpi_for_one_thread_gets_a_note mpi_for_threads_gets_none an_error_of_mpi_is_returned; do
    STARPU_NCPU=1 "${launcher[@]}" -n 2 "$manners" "$case"
done
