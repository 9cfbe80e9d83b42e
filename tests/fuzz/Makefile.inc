unit_tests += tests/fuzz/arguments tests/fuzz/image tests/fuzz/matrix tests/fuzz/number \
	tests/fuzz/options tests/fuzz/vectors
EXTRA_DIST += tests/fuzz/libfuzzer.c

fuzz_replay = tests/fuzz/fuzz.c tests/fuzz/fuzz.h tests/fuzz/replay.c
fuzz_files = tests/fuzz/files.c tests/fuzz/files.h $(fuzz_replay)
tests_fuzz_arguments_SOURCES = tests/fuzz/arguments.c $(fuzz_replay) src/cli/arguments.c \
	src/cli/element_options.c src/cli/grid_options.c
tests_fuzz_image_SOURCES = tests/fuzz/image.c $(fuzz_files)
tests_fuzz_matrix_SOURCES = tests/fuzz/matrix.c $(fuzz_files)
tests_fuzz_number_SOURCES = tests/fuzz/number.c $(fuzz_replay)
tests_fuzz_options_SOURCES = tests/fuzz/options.c $(fuzz_replay)
tests_fuzz_vectors_SOURCES = tests/fuzz/vectors.c $(fuzz_files)
sanitized_tests += tests/fuzz/arguments tests/fuzz/image tests/fuzz/matrix tests/fuzz/options \
	tests/fuzz/vectors
