unit_tests += tests/mg/convection/solves
shell_tests += tests/mg/convection/ranks.sh
sanitized_tests += tests/mg/convection/solves
