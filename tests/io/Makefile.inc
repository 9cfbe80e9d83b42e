unit_tests += tests/io/number
mpi_tests += tests/io/matrix tests/io/vectors tests/io/write
shell_tests += tests/io/vtk.sh
EXTRA_DIST += tests/io/list_vtk.py

io_fixture = tests/io/fixture.c tests/io/fixture.h
tests_io_matrix_SOURCES = tests/io/matrix.c $(io_fixture)
tests_io_vectors_SOURCES = tests/io/vectors.c $(io_fixture)
few_rank_tests += tests/io/round_trips
tests_io_round_trips_SOURCES = tests/io/round_trips.c $(io_fixture)
tests_io_write_SOURCES = tests/io/write.c $(io_fixture)
sanitized_tests += tests/io/number tests/io/matrix tests/io/vectors
