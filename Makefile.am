# One non-recursive build. Each folder has a Makefile.inc that appends to these variables, with
# paths written from the top of the tree. List headers too, or make dist misses them.
#
#   core_sources +=    The library. Tests link it as libcore.la, to reach hidden symbols.
#   kernel_sources +=  Kernels, compiled once for each precision and instruction set with
#                      KERNEL_BITS = 32|64, KERNEL_ISA = baseline|avx2|avx512 and
#                      KERNEL_VECTOR_BYTES = 16|32|64. config.h, which every file gets, defines
#                      HAVE_KERNELS_AVX2 and HAVE_KERNELS_AVX512 for the sets that are built.
#   double_kernel_sources +=  The same, for KERNEL_BITS = 64 alone.
#   device_sources +=  Kernels for OpenCL and CUDA (*.cl), and the headers that they include.
#   io_sources +=      File formats: libio.la, for the program, benchmarks and tests.
#
#   unit_tests +=      A CUnit program (see tests/support/harness.h), built from NAME.c unless it
#                      has a _SOURCES. This one line is all that a new test needs.
#   mpi_tests +=       The same under mpirun: on 1 and 3 ranks, and with TEST_THOROUGH on 2, 4 and
#                      7 too.
#   few_rank_tests +=  As mpi_tests but never on 4 or 7, which would cut the problem in no new way.
#   rank_tests +=      One that is about ranks, and so always runs on 1, 2, 3, 4 and 7.
#   shell_tests +=     A NAME.sh (see tests/support/run-test.sh for its environment).
#
# A test from those lists may also be in these:
#
#   race_tests +=         It looks for races, so it has all cores while the others wait.
#   sanitized_tests +=    scripts/sanitize runs it. Of the programs, a script may need only starmg.
#   unsanitized_tests +=  It is too slow even for scripts/sanitize --all.
#
# A client of the public interface links $(client_libs):
#
#   noinst_PROGRAMS += examples/poisson
#   examples_poisson_LDADD = $(client_libs)

ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -include config.h -I$(srcdir)/include -I$(srcdir)/src \
	-iquote $(srcdir)/tests $(DEPENDENCY_CPPFLAGS)
# The checks set STARMG_WARNINGS, to make warnings errors.
AM_CFLAGS = -std=c11 -Wall -Wextra $(STARMG_WARNINGS) -fvisibility=hidden -fno-math-errno
AM_FCFLAGS = $(STARMG_WARNINGS)

core_sources =
kernel_sources =
double_kernel_sources =
device_sources =
io_sources =
unit_tests =
mpi_tests =
few_rank_tests =
rank_tests =
shell_tests =
race_tests =
sanitized_tests =
unsanitized_tests =
client_libs = libstarmg.la $(MPI_LIBS) -lm

bin_PROGRAMS =
noinst_PROGRAMS =
check_PROGRAMS =
EXTRA_PROGRAMS =
TESTS =
CLEANFILES = $(EXTRA_PROGRAMS)
EXTRA_DIST = LICENSE autogen.sh .clang-format .clang-tidy doc scripts $(shell_tests)

include_HEADERS = include/starmg.h include/starmg_codelets.h
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = starmg.pc

# ---- Libraries ----

lib_LTLIBRARIES = libstarmg.la
libstarmg_la_SOURCES =
libstarmg_la_LIBADD = libcore.la
# MPI_Finalize calls into the library, maybe after a host such as PETSc has closed its plug-ins.
libstarmg_la_LDFLAGS = -version-info 0:0:0 -no-undefined -Wl,-z,nodelete

noinst_LTLIBRARIES = libcore.la libio.la $(kernel_libs)
libcore_la_SOURCES = $(core_sources)
nodist_libcore_la_SOURCES = device_sources.c
libcore_la_LIBADD = $(kernel_libs) $(STARPU_LIBS) $(MPI_LIBS) $(HWLOC_LIBS) $(OPENBLAS_LIBS) \
	$(SCOTCH_LIBS) $(DEVICE_LIBS) -lm
libio_la_SOURCES = $(io_sources)
libio_la_LIBADD = $(ZLIB_LIBS) $(MPI_LIBS) -lm

EXTRA_DIST += $(device_sources)
CLEANFILES += device_sources.c
device_sources.c: $(device_sources) scripts/embed-kernels
	$(AM_V_GEN)NVCC='$(PTX_COMPILER)' bash $(srcdir)/scripts/embed-kernels $(srcdir) \
	    $(device_sources) >$@.new && mv $@.new $@

kernel_flags = $(AM_CFLAGS) -ffp-contract=fast
baseline_flags = $(kernel_flags) -DKERNEL_ISA=baseline -DKERNEL_VECTOR_BYTES=16
avx2_flags = $(kernel_flags) -DKERNEL_ISA=avx2 -DKERNEL_VECTOR_BYTES=32 $(AVX2_CFLAGS)
avx512_flags = $(kernel_flags) -DKERNEL_ISA=avx512 -DKERNEL_VECTOR_BYTES=64 $(AVX512_CFLAGS)

kernel_libs = libbaseline_32.la libbaseline_64.la
libbaseline_32_la_SOURCES = $(kernel_sources)
libbaseline_32_la_CFLAGS = $(baseline_flags) -DKERNEL_BITS=32
libbaseline_64_la_SOURCES = $(kernel_sources) $(double_kernel_sources)
libbaseline_64_la_CFLAGS = $(baseline_flags) -DKERNEL_BITS=64

if HAVE_KERNELS_AVX2
kernel_libs += libavx2_32.la libavx2_64.la
libavx2_32_la_SOURCES = $(kernel_sources)
libavx2_32_la_CFLAGS = $(avx2_flags) -DKERNEL_BITS=32
libavx2_64_la_SOURCES = $(kernel_sources) $(double_kernel_sources)
libavx2_64_la_CFLAGS = $(avx2_flags) -DKERNEL_BITS=64
endif

if HAVE_KERNELS_AVX512
kernel_libs += libavx512_32.la libavx512_64.la
libavx512_32_la_SOURCES = $(kernel_sources)
libavx512_32_la_CFLAGS = $(avx512_flags) -DKERNEL_BITS=32
libavx512_64_la_SOURCES = $(kernel_sources) $(double_kernel_sources)
libavx512_64_la_CFLAGS = $(avx512_flags) -DKERNEL_BITS=64
endif

# ---- The man page, from the program's --help, which starts no MPI ----

man1_MANS = starmg.1
CLEANFILES += starmg.1
starmg.1: starmg$(EXEEXT) doc/starmg.1.in scripts/option-reference
	$(AM_V_GEN)bash $(srcdir)/scripts/option-reference man ./starmg$(EXEEXT) >$@.new && mv $@.new $@

# ---- For scripts/lint. Kernels are analysed in one of their forms. ----

.PHONY: tidy
tidy:
	@echo $(TIDY_FILES) | xargs -r -n 1 -P $(TIDY_JOBS) sh -c 'bits=32; \
	    case " $(double_kernel_sources) " in *" $$0 "*) bits=64 ;; esac; \
	    dialect="$(baseline_flags)"; \
	    case $$0 in *.cpp) dialect="-std=c++11 -Wall -Wextra -DOMPI_SKIP_MPICXX" ;; esac; \
	    exec $(srcdir)/scripts/cached-tidy "$(srcdir)/$$0" $(DEFS) $(DEFAULT_INCLUDES) \
	    $(AM_CPPFLAGS) $(HYPRE_CPPFLAGS) $(PETSC_CPPFLAGS) $$dialect \
	    -DKERNEL_BITS=$$bits -DDEFAULT_DATA_FOLDER=\"\"'

# ---- Folders ----

include src/text/Makefile.inc
include src/runtime/Makefile.inc
include src/data/Makefile.inc
include src/codelets/vector/Makefile.inc
include src/codelets/grid/Makefile.inc
include src/codelets/structured/Makefile.inc
include src/codelets/sparse/Makefile.inc
include src/codelets/element/Makefile.inc
include src/codelets/tree/Makefile.inc
include src/codelets/convection/Makefile.inc
include src/codelets/periodic/Makefile.inc
include src/codelets/flow/Makefile.inc
include src/assembly/flow/Makefile.inc
include src/assembly/element/Makefile.inc
include src/assembly/tree/Makefile.inc
include src/assembly/grid/Makefile.inc
include src/assembly/structured/Makefile.inc
include src/assembly/sparse/Makefile.inc
include src/assembly/amg/Makefile.inc
include src/graphs/Makefile.inc
include src/graphs/cycles/Makefile.inc
include src/graphs/krylov/Makefile.inc
include src/graphs/smoothers/Makefile.inc
include src/mg/solver/Makefile.inc
include src/mg/hierarchy/Makefile.inc
include src/mg/levels/grid/Makefile.inc
include src/mg/levels/structured/Makefile.inc
include src/mg/levels/sparse/Makefile.inc
include src/mg/levels/stencil/Makefile.inc
include src/mg/levels/flow/Makefile.inc
include src/mg/levels/element/Makefile.inc
include src/mg/levels/tree/Makefile.inc
include src/mg/levels/convection/Makefile.inc
include src/mg/levels/periodic/Makefile.inc
include src/io/Makefile.inc
include src/cli/Makefile.inc
include bindings/python/Makefile.inc
include bindings/fortran/Makefile.inc
include bindings/petsc/Makefile.inc
include bindings/openfoam/Makefile.inc
include examples/Makefile.inc
include bench/Makefile.inc
include tests/runtime/Makefile.inc
include tests/data/Makefile.inc
include tests/codelets/grid/Makefile.inc
include tests/codelets/sparse/Makefile.inc
include tests/codelets/convection/Makefile.inc
include tests/graphs/Makefile.inc
include tests/mg/Makefile.inc
include tests/mg/element/Makefile.inc
include tests/mg/flow/Makefile.inc
include tests/mg/grid/Makefile.inc
include tests/mg/structured/Makefile.inc
include tests/mg/sparse/Makefile.inc
include tests/mg/tree/Makefile.inc
include tests/mg/convection/Makefile.inc
include tests/mg/periodic/Makefile.inc
include tests/io/Makefile.inc
include tests/fuzz/Makefile.inc
include tests/cli/Makefile.inc
include tests/project/Makefile.inc
include tests/support/Makefile.inc
include tests/api/Makefile.inc
include tests/devices/Makefile.inc
include tests/installed/Makefile.inc
include tests/release/Makefile.inc
