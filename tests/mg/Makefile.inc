few_rank_tests += tests/mg/faults tests/mg/lifetimes tests/mg/properties
EXTRA_DIST += tests/mg/ring.h tests/mg/samples.h
rank_tests += tests/mg/left_out
sanitized_tests += tests/mg/properties
unit_tests += tests/mg/toy
shell_tests += tests/mg/toy.sh
unsanitized_tests += tests/mg/toy.sh
