shell_tests += tests/cli/usage.sh tests/cli/grids.sh tests/cli/matrices.sh tests/cli/ranks.sh
EXTRA_DIST += tests/cli/common.sh
shell_tests += tests/cli/plan.sh
shell_tests += tests/cli/elements.sh
shell_tests += tests/cli/additive.sh
shell_tests += tests/cli/plot.sh tests/cli/progress.sh
shell_tests += tests/cli/files.sh
