noinst_PROGRAMS += examples/poisson examples/csr_matrix examples/time_stepping
examples_poisson_LDADD = $(client_libs)
examples_csr_matrix_LDADD = $(client_libs)
examples_time_stepping_LDADD = $(client_libs)
EXTRA_DIST += examples/example.h

noinst_PROGRAMS += examples/chaotic_verification examples/pressure_corrections
examples_chaotic_verification_LDADD = $(client_libs)
examples_pressure_corrections_LDADD = $(client_libs)

noinst_PROGRAMS += examples/microstructure
examples_microstructure_LDADD = $(client_libs)

noinst_PROGRAMS += examples/adaptive_mesh
examples_adaptive_mesh_LDADD = $(client_libs)

noinst_PROGRAMS += examples/own_stencil
examples_own_stencil_LDADD = $(client_libs)

noinst_PROGRAMS += examples/duct
examples_duct_LDADD = $(client_libs)

noinst_PROGRAMS += examples/convection
examples_convection_LDADD = $(client_libs)

noinst_PROGRAMS += examples/heat_tasks examples/two_grid
examples_heat_tasks_LDADD = $(client_libs) $(STARPU_LIBS)
examples_two_grid_LDADD = $(client_libs) $(STARPU_LIBS)

noinst_PROGRAMS += examples/nas_mg
examples_nas_mg_LDADD = $(client_libs)

noinst_PROGRAMS += examples/elasticity
examples_elasticity_LDADD = $(client_libs)

noinst_PROGRAMS += examples/cavity examples/flat_plate
examples_cavity_LDADD = $(client_libs)
examples_flat_plate_LDADD = $(client_libs)
EXTRA_DIST += examples/flow_example.h
