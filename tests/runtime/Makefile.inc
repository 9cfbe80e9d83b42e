unit_tests += tests/runtime/memory
mpi_tests += tests/runtime/team
