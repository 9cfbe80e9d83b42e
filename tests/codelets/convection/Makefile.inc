unit_tests += tests/codelets/convection/step
