few_rank_tests += tests/mg/faults tests/mg/lifetimes tests/mg/properties tests/mg/toy
EXTRA_DIST += tests/mg/ring.h tests/mg/samples.h
rank_tests += tests/mg/left_out
sanitized_tests += tests/mg/properties tests/mg/toy
