noinst_LTLIBRARIES += bench/libbench.la
bench_libbench_la_SOURCES = \
	bench/box.c \
	bench/delaunay.c bench/delaunay.h \
	bench/measure.c bench/measure.h \
	bench/mesh.c \
	bench/problem.c bench/problem.h \
	bench/support.c bench/support.h
bench_libs = bench/libbench.la libio.la

EXTRA_PROGRAMS += bench/time_starmg bench/time_hypre
bench_time_starmg_LDADD = $(bench_libs) $(client_libs)
bench_time_hypre_SOURCES = bench/time_hypre.c bench/boomeramg.c bench/pfmg.c bench/peer.h
bench_time_hypre_CPPFLAGS = $(AM_CPPFLAGS) $(HYPRE_CPPFLAGS)
bench_time_hypre_LDADD = $(bench_libs) $(HYPRE_LIBS)
EXTRA_DIST += bench/cases.txt bench/compare.sh

.PHONY: bench bench-programs
if HAVE_HYPRE
bench-programs: bench/time_starmg$(EXEEXT) bench/time_hypre$(EXEEXT)
else
bench-programs:
	@echo "make bench needs hypre. On Debian: apt-get install libhypre-dev," \
	    "then run configure again." >&2; exit 1
endif

bench: bench-programs
	@$(run_environment) CASES='$(CASES)' RUNS='$(RUNS)' CORES='$(CORES)' TUNE='$(TUNE)' \
	    bash $(srcdir)/bench/compare.sh bench
