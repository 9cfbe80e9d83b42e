# make installcheck: programs built as a user would, against the installed libraries alone.
EXTRA_DIST += tests/installed/ways_in.sh tests/installed/fortran.f90 tests/installed/petsc.c
EXTRA_DIST += tests/installed/petsc_nested.c
EXTRA_DIST += examples/csr_matrix.f90 examples/layers.cpp examples/petsc_program.c

if HAVE_FORTRAN
installed_fortran = $(FC)
endif
if HAVE_PETSC
installed_petsc = $(PETSC_CPPFLAGS) $(PETSC_LIBS)
endif

installcheck-local:
	@$(run_environment) CC='$(CC)' FC='$(installed_fortran)' MPI_LIBS='$(MPI_LIBS)' \
	    PETSC_FLAGS='$(installed_petsc)' \
	    bash $(abs_srcdir)/tests/installed/ways_in.sh '$(bindir)' '$(libdir)' '$(includedir)'
