fortran_module_sources = bindings/fortran/starmg.f90 bindings/fortran/starmg_glue.inc
EXTRA_DIST += $(fortran_module_sources)

if HAVE_FORTRAN
lib_LTLIBRARIES += libstarmg_fortran.la
libstarmg_fortran_la_SOURCES = \
	bindings/fortran/glue.c bindings/fortran/glue.h \
	bindings/fortran/grids.c \
	bindings/fortran/matrices.c \
	bindings/fortran/starmg.f90
libstarmg_fortran_la_LIBADD = libstarmg.la $(MPI_LIBS)
libstarmg_fortran_la_LDFLAGS = -version-info 0:0:0

# The compiler writes the module beside the object.
bindings/fortran/starmg.lo: bindings/fortran/starmg_glue.inc
starmg.mod: bindings/fortran/starmg.lo
	@test -f $@ || { rm -f bindings/fortran/starmg.lo && $(MAKE) bindings/fortran/starmg.lo; }
CLEANFILES += starmg.mod

fortrandir = $(pkgincludedir)
fortran_DATA = starmg.mod $(fortran_module_sources)
pkgconfig_DATA += starmg-fortran.pc
endif
