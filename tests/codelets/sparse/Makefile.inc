unit_tests += tests/codelets/sparse/kernels
sanitized_tests += tests/codelets/sparse/kernels
