mpi_tests += tests/mg/faults
