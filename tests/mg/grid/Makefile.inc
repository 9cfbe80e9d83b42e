unit_tests += tests/mg/grid/levels
unit_tests += tests/mg/grid/partition
unit_tests += tests/mg/grid/remap
sanitized_tests += tests/mg/grid/remap
