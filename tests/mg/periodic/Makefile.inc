unit_tests += tests/mg/periodic/levels tests/mg/periodic/solves
shell_tests += tests/mg/periodic/ranks.sh
tests_mg_periodic_solves_LDADD = $(api_libs)
EXTRA_DIST += tests/mg/periodic/reference.h
sanitized_tests += tests/mg/periodic/levels
