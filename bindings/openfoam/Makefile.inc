# wmake builds these, through the folder Make.
EXTRA_DIST += \
	bindings/openfoam/Make/files \
	bindings/openfoam/Make/options \
	bindings/openfoam/starmgMatrix.C bindings/openfoam/starmgMatrix.H \
	bindings/openfoam/starmgPreconditioner.C \
	bindings/openfoam/starmgSolver.C

shell_tests += bindings/openfoam/test.sh
unsanitized_tests += bindings/openfoam/test.sh
