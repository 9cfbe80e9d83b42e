rank_tests += tests/data/exchange tests/data/scalars
EXTRA_DIST += tests/support/inside.h
sanitized_tests += tests/data/exchange tests/data/scalars
