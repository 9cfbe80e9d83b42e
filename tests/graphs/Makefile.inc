unit_tests += tests/graphs/progress
