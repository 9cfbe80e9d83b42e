# What release 0.1.0 offered, and every later version keeps. Add to these files; remove nothing.
unit_tests += tests/release/functions tests/release/layouts tests/release/options
tests_release_functions_LDADD = tests/support/libharness.la $(client_libs)
tests_release_layouts_LDADD = tests/support/libharness.la
tests_release_options_LDADD = tests/support/libharness.la $(client_libs)
shell_tests += tests/release/program.sh
EXTRA_DIST += tests/release/types.h tests/release/json_keys.awk tests/release/json_keys.txt \
	tests/release/fortran_symbols.txt tests/release/test_python.py

if HAVE_FORTRAN
unit_tests += tests/release/fortran
tests_release_fortran_SOURCES = tests/release/fortran.f90
tests_release_fortran_LDADD = libstarmg_fortran.la
tests/release/fortran.$(OBJEXT): starmg.mod
shell_tests += tests/release/fortran_symbols.sh
endif
