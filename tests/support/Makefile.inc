# What a program links unless it has an _LDADD of its own.
LDADD = tests/support/libharness.la libio.la libcore.la

default_data = $(abs_srcdir)/../shared/data

tests_support_libharness_la_SOURCES = tests/support/harness.c tests/support/harness.h
tests_support_libharness_la_CPPFLAGS = $(AM_CPPFLAGS) -DDEFAULT_DATA_FOLDER='"$(default_data)"'
tests_support_libharness_la_LIBADD = $(CUNIT_LIBS) -lm

if HAVE_CUNIT
check_LTLIBRARIES = tests/support/libharness.la
check_PROGRAMS += $(unit_tests) $(mpi_tests) $(few_rank_tests) $(rank_tests)
# The short ones come last, so that the cores finish together.
TESTS += $(shell_tests) $(rank_tests) $(mpi_tests) $(few_rank_tests) $(unit_tests)
else
check-local:
	@echo "make check needs CUnit. On Debian: apt-get install libcunit1-dev," \
	    "then run configure again." >&2; exit 1
endif

# Shared by the tests and the benchmarks.
run_environment = \
	export STARMG_DATA="$${STARMG_DATA:-$(default_data)}" MPIRUN='$(MPIRUN)';

AM_TESTS_ENVIRONMENT = $(run_environment) \
	export STARMG_SOURCE='$(abs_srcdir)' STARMG_BUILD='$(abs_builddir)' MPI_TESTS='$(mpi_tests)' \
	FEW_RANK_TESTS='$(few_rank_tests)' RANK_TESTS='$(rank_tests)' \
	RACE_TESTS='$(race_tests)' UNSANITIZED_TESTS='$(unsanitized_tests)';
LOG_DRIVER = env AM_TAP_AWK='$(AWK)' $(SHELL) $(srcdir)/build-aux/tap-driver.sh
LOG_COMPILER = bash $(srcdir)/tests/support/run-test.sh
EXTRA_DIST += tests/support/run-test.sh tests/support/cores.sh tests/support/leaks.supp \
	tests/support/keep_loaded.c

clean-local:
	rm -rf tests/locks

# For scripts/test and scripts/sanitize, which build first so that no compiler runs beside a test.
.PHONY: test-programs sanitized-programs check-sanitized
test-programs: $(check_PROGRAMS)
sanitized-programs: starmg$(EXEEXT) $(sanitized_tests)
check-sanitized: sanitized-programs
	$(MAKE) $(AM_MAKEFLAGS) check-TESTS TESTS='$(sanitized_tests)' check_PROGRAMS= check_LTLIBRARIES=
