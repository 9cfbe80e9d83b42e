# These see starmg as an application does: through starmg.h and the shared library.
api_libs = tests/api/support/libtrial.la tests/support/libharness.la $(client_libs)

tests_api_support_libtrial_la_SOURCES = \
	tests/api/support/host.h \
	tests/api/support/matrix.c tests/api/support/matrix.h \
	tests/api/support/mesh.c tests/api/support/mesh.h \
	tests/api/support/model.c tests/api/support/model.h \
	tests/api/support/share.c tests/api/support/share.h \
	tests/api/support/table.c tests/api/support/table.h \
	tests/api/support/trial.c tests/api/support/trial.h

unit_tests += tests/api/accuracy
rank_tests += tests/api/reproducible
mpi_tests += tests/api/sweeps
few_rank_tests += tests/api/defaults tests/api/failures tests/api/usage
mpi_tests += tests/api/stack tests/api/subdomains
shell_tests += tests/api/hosts.sh tests/api/examples.sh

tests_api_accuracy_LDADD = $(api_libs)
tests_api_defaults_LDADD = $(api_libs)
tests_api_failures_LDADD = $(api_libs)
tests_api_hosts_LDADD = $(api_libs) $(STARPU_LIBS)
tests_api_reproducible_LDADD = $(api_libs)
tests_api_stack_LDADD = $(api_libs)
tests_api_subdomains_LDADD = $(api_libs)
tests_api_sweeps_LDADD = $(api_libs)
tests_api_usage_LDADD = $(api_libs) -lpthread

if HAVE_CUNIT
check_LTLIBRARIES += tests/api/support/libtrial.la
check_PROGRAMS += tests/api/hosts tests/api/manners tests/api/codelets tests/api/submit
endif

rank_tests += tests/api/agglomeration
tests_api_agglomeration_LDADD = $(api_libs)

unit_tests += tests/api/precondition
tests_api_precondition_LDADD = $(api_libs)

few_rank_tests += tests/api/chaotic
tests_api_chaotic_LDADD = $(api_libs)

unit_tests += tests/api/elements
shell_tests += tests/api/elements.sh
unsanitized_tests += tests/api/elements.sh
tests_api_elements_LDADD = $(api_libs)

mpi_tests += tests/api/stencils
tests_api_stencils_LDADD = $(api_libs)

unit_tests += tests/api/random_grids
tests_api_random_grids_SOURCES = tests/api/random_grids.c \
	tests/api/support/draw.c tests/api/support/draw.h
tests_api_random_grids_LDADD = $(api_libs)

SEEDS = 1-200
.PHONY: sweep
sweep: tests/api/random_grids$(EXEEXT)
	SWEEP_SEEDS=$(SEEDS) tests/api/random_grids$(EXEEXT) all_converge

unit_tests += tests/api/remeshing
shell_tests += tests/api/remeshing.sh
tests_api_remeshing_LDADD = $(api_libs)

unit_tests += tests/api/schwarz
shell_tests += tests/api/schwarz.sh
tests_api_schwarz_LDADD = $(api_libs)

shell_tests += tests/api/plugging.sh
tests_api_codelets_LDADD = $(api_libs) $(STARPU_LIBS)
tests_api_submit_LDADD = $(api_libs) $(STARPU_LIBS)
shell_tests += tests/api/elasticity.sh

unit_tests += tests/api/fused
tests_api_fused_LDADD = $(api_libs)

few_rank_tests += tests/api/detected_grids
tests_api_detected_grids_LDADD = $(api_libs)
sanitized_tests += tests/api/stack

few_rank_tests += tests/api/held_rows
tests_api_held_rows_LDADD = $(api_libs)

shell_tests += tests/api/manners.sh
tests_api_manners_LDADD = $(api_libs) $(STARPU_LIBS)

few_rank_tests += tests/api/faces tests/api/time_steps
tests_api_faces_LDADD = $(api_libs)
tests_api_time_steps_LDADD = $(api_libs)

few_rank_tests += tests/api/thin_grids
tests_api_thin_grids_LDADD = $(api_libs)
