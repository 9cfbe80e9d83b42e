few_rank_tests += tests/mg/faults tests/mg/lifetimes tests/mg/properties
EXTRA_DIST += tests/mg/samples.h
mpi_tests += tests/mg/left_out
few_rank_tests += tests/mg/toy
EXTRA_DIST += tests/mg/ring.h
