unit_tests += tests/mg/tree/levels tests/mg/tree/solves
shell_tests += tests/mg/tree/ranks.sh
sanitized_tests += tests/mg/tree/levels
