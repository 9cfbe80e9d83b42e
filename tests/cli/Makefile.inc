shell_tests += tests/cli/usage.sh tests/cli/grids.sh tests/cli/matrices.sh tests/cli/ranks.sh
EXTRA_DIST += tests/cli/common.sh
shell_tests += tests/cli/plan.sh
shell_tests += tests/cli/elements.sh
shell_tests += tests/cli/additive.sh
shell_tests += tests/cli/plot.sh tests/cli/progress.sh
shell_tests += tests/cli/files.sh

# The program with some of its calls diverted, to make them fail or stall.
few_rank_tests += tests/cli/allocations
tests_cli_allocations_SOURCES = tests/cli/allocations.c tests/cli/heap.c tests/cli/heap.h \
	$(io_fixture) $(starmg_SOURCES)
tests_cli_allocations_LDFLAGS = -Wl,--wrap=main,--wrap=malloc,--wrap=calloc,--wrap=realloc \
	-Wl,--wrap=strdup,--wrap=free,--wrap=timing_adopt \
	-Wl,--wrap=starpu_task_submit,--wrap=starpu_task_destroy

shell_tests += tests/cli/faults.sh
tests_cli_stalling_SOURCES = tests/cli/stalling.c $(starmg_SOURCES)
tests_cli_stalling_LDFLAGS = -Wl,--wrap=gzread,--wrap=starmg_setup,--wrap=starmg_solve,--wrap=fsync
if HAVE_CUNIT
check_PROGRAMS += tests/cli/stalling
endif
sanitized_tests += tests/cli/files.sh
