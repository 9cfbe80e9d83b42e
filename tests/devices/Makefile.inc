# Programs here start an OpenCL worker themselves, and are skipped where there is none.
twin_libs = tests/devices/libtwin.la tests/api/support/libtrial.la $(LDADD)
twin_flags = -Wl,--wrap=task_submit
tests_devices_libtwin_la_SOURCES = tests/devices/twin.c tests/devices/twin.h
if HAVE_CUNIT
check_LTLIBRARIES += tests/devices/libtwin.la
endif

unit_tests += tests/devices/elements
tests_devices_elements_LDADD = $(twin_libs)
tests_devices_elements_LDFLAGS = $(twin_flags)

unit_tests += tests/devices/grids
tests_devices_grids_LDADD = $(twin_libs)
tests_devices_grids_LDFLAGS = $(twin_flags)

unit_tests += tests/devices/matrices
tests_devices_matrices_LDADD = $(twin_libs)
tests_devices_matrices_LDFLAGS = $(twin_flags)

shell_tests += tests/devices/cuda.sh tests/devices/together.sh
unsanitized_tests += tests/devices/together.sh
tests_devices_dealing_SOURCES = tests/devices/dealing.c $(starmg_SOURCES)
tests_devices_dealing_LDFLAGS = -Wl,--wrap=starpu_task_submit
if HAVE_CUNIT
check_PROGRAMS += tests/devices/dealing
endif
