mpi_tests += tests/mg/faults
mpi_tests += tests/mg/left_out
