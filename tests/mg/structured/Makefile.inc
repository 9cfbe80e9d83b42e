unit_tests += tests/mg/structured/levels tests/mg/structured/solves
shell_tests += tests/mg/structured/ranks.sh
tests_mg_structured_solves_LDADD = $(api_libs)
