unit_tests += tests/mg/sparse/growth
mpi_tests += tests/mg/sparse/hierarchy tests/mg/sparse/matrices
mpi_tests += tests/mg/sparse/partitioning tests/mg/sparse/reordering
EXTRA_DIST += tests/mg/sparse/model.h
few_rank_tests += tests/mg/sparse/systems
EXTRA_DIST += tests/mg/sparse/identities.h tests/mg/sparse/truss.h
