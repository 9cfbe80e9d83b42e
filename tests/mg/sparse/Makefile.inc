unit_tests += tests/mg/sparse/widths
rank_tests += tests/mg/sparse/hierarchy tests/mg/sparse/partitioning
mpi_tests += tests/mg/sparse/matrices tests/mg/sparse/reordering
EXTRA_DIST += tests/mg/sparse/model.h
few_rank_tests += tests/mg/sparse/systems
EXTRA_DIST += tests/mg/sparse/identities.h tests/mg/sparse/truss.h
sanitized_tests += tests/mg/sparse/hierarchy
