noinst_LTLIBRARIES += bench/libbench.la
bench_libbench_la_SOURCES = \
	bench/box.c \
	bench/delaunay.c bench/delaunay.h \
	bench/drift.c \
	bench/measure.c bench/measure.h \
	bench/mesh.c \
	bench/part.c \
	bench/problem.c bench/problem.h \
	bench/support.c bench/support.h
bench_libs = bench/libbench.la libio.la

# For LD_PRELOAD. Without -rpath, libtool makes no shared object of what is not installed.
noinst_LTLIBRARIES += bench/latency.la
bench_latency_la_SOURCES = \
	bench/latency_collectives.c \
	bench/latency_messages.c \
	bench/latency_network.c bench/latency_network.h \
	bench/latency_refused.c \
	bench/latency_requests.c \
	bench/support.c
bench_latency_la_CFLAGS = $(AM_CFLAGS) -fvisibility=default
bench_latency_la_LDFLAGS = -module -avoid-version -rpath $(libdir) -export-symbols-regex '^MPI_'
bench_latency_la_LIBADD = $(MPI_LIBS) -lm

check_PROGRAMS += bench/time_starmg
bench_time_starmg_LDADD = $(bench_libs) $(client_libs)

check_PROGRAMS += bench/triad
bench_triad_LDADD = $(bench_libs)
EXTRA_DIST += bench/profile.awk bench/profile.sh

check_PROGRAMS += bench/time_assembly
bench_time_assembly_LDADD = $(bench_libs) $(client_libs)
EXTRA_DIST += bench/assembly.sh

EXTRA_PROGRAMS += bench/time_hypre
bench_time_hypre_SOURCES = bench/time_hypre.c bench/boomeramg.c bench/struct.c bench/peer.h
bench_time_hypre_CPPFLAGS = $(AM_CPPFLAGS) $(HYPRE_CPPFLAGS)
bench_time_hypre_LDADD = $(bench_libs) $(HYPRE_LIBS)
EXTRA_DIST += bench/cases.txt bench/chaos.sh bench/common.sh bench/hypre.sh bench/ranks.sh bench/run.sh
EXTRA_DIST += bench/additive.sh bench/additive_table.txt bench/planes.sh bench/schedulers.sh
EXTRA_DIST += bench/convection.sh bench/corpus.sh bench/fftw.sh

EXTRA_PROGRAMS += bench/time_repeated
bench_time_repeated_LDADD = $(bench_libs) $(client_libs) $(FFTW_LIBS)

.PHONY: bench bench-programs
bench_peers =
if HAVE_HYPRE
bench_peers += bench/time_hypre$(EXEEXT)
endif
if HAVE_FFTW
bench_peers += bench/time_repeated$(EXEEXT)
endif
bench-programs: starmg$(EXEEXT) bench/time_starmg$(EXEEXT) bench/time_assembly$(EXEEXT) \
	bench/triad$(EXEEXT) bench/latency.la $(bench_peers)
bench-programs: examples/convection$(EXEEXT)

bench: bench-programs
	@$(run_environment) CASES='$(CASES)' RUNS='$(RUNS)' CORES='$(CORES)' RANKS='$(RANKS)' \
	    TUNE='$(TUNE)' CORPUS='$(CORPUS)' bash $(srcdir)/bench/run.sh bench

check_PROGRAMS += bench/fingerprints
bench_fingerprints_LDADD = $(client_libs)
EXTRA_DIST += bench/fingerprints.txt
