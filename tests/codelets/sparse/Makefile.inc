unit_tests += tests/codelets/sparse/kernels
