unit_tests += tests/mg/flow/solves tests/mg/flow/refusals
shell_tests += tests/mg/flow/examples.sh
