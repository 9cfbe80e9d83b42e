unit_tests += tests/mg/grid/levels
