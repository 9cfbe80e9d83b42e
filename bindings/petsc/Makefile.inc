if HAVE_PETSC
lib_LTLIBRARIES += libstarmg_petsc.la
libstarmg_petsc_la_SOURCES = \
	bindings/petsc/near_null.c \
	bindings/petsc/nesting.c \
	bindings/petsc/options.c \
	bindings/petsc/plugin.c bindings/petsc/plugin.h \
	bindings/petsc/rows.c bindings/petsc/rows.h \
	bindings/petsc/transpose.c \
	bindings/petsc/view.c
libstarmg_petsc_la_CPPFLAGS = $(AM_CPPFLAGS) $(PETSC_CPPFLAGS)
libstarmg_petsc_la_LIBADD = libstarmg.la $(PETSC_LIBS) $(MPI_LIBS) -lm
libstarmg_petsc_la_LDFLAGS = -module -avoid-version
endif
