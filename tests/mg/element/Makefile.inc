unit_tests += tests/mg/element/quadrature tests/mg/element/levels tests/mg/element/rippling
EXTRA_DIST += tests/mg/element/fixture.h
sanitized_tests += tests/mg/element/rippling
