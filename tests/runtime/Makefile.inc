unit_tests += tests/runtime/memory
mpi_tests += tests/runtime/team
unit_tests += tests/runtime/scheduling tests/runtime/trace_limits
shell_tests += tests/runtime/schedulers.sh tests/runtime/traces.sh
