shell_tests += tests/project/check_includes.sh tests/project/entry_points.sh

unit_tests += tests/project/test_bench_problems
tests_project_test_bench_problems_LDADD = $(bench_libs) tests/support/libharness.la

shell_tests += tests/project/bench.sh
check_PROGRAMS += tests/project/delayed_messages
tests_project_delayed_messages_LDADD = tests/support/libharness.la $(MPI_LIBS)
shell_tests += tests/project/manual.sh

unit_tests += tests/project/capabilities
