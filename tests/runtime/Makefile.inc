unit_tests += tests/runtime/memory
mpi_tests += tests/runtime/team
unit_tests += tests/runtime/scheduling
shell_tests += tests/runtime/schedulers.sh tests/runtime/traces.sh
