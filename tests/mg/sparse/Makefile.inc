mpi_tests += tests/mg/sparse/hierarchy tests/mg/sparse/matrices
EXTRA_DIST += tests/mg/sparse/model.h
