unit_tests += tests/graphs/fas tests/graphs/progress
mpi_tests += tests/graphs/chaotic_relaxation
shell_tests += tests/graphs/soak.sh
race_tests += tests/graphs/soak.sh

unit_tests += tests/graphs/additive tests/graphs/asynchronous_additive
shell_tests += tests/graphs/asynchronous_additive.sh
unsanitized_tests += tests/graphs/asynchronous_additive.sh

tests_graphs_soak_LDADD = tests/api/support/libtrial.la $(LDADD)
if HAVE_CUNIT
check_PROGRAMS += tests/graphs/soak
endif

.PHONY: soak
soak:
	SOAK=500 TEST_THOROUGH=1 TEST_SECONDS=3000 $(MAKE) check TESTS=tests/graphs/soak.sh
sanitized_tests += tests/graphs/chaotic_relaxation
