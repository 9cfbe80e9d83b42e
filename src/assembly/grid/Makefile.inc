core_sources += \
	src/assembly/grid/axes.c src/assembly/grid/axes.h \
	src/assembly/grid/borders.c \
	src/assembly/grid/coarsening.c src/assembly/grid/coarsening.h \
	src/assembly/grid/fitted_grids.c \
	src/assembly/grid/input.c src/assembly/grid/input.h \
	src/assembly/grid/locator.h \
	src/assembly/grid/mesh.c src/assembly/grid/mesh.h \
	src/assembly/grid/prime_factors.c src/assembly/grid/prime_factors.h \
	src/assembly/grid/prolongation.c src/assembly/grid/prolongation.h \
	src/assembly/grid/remeshing.c src/assembly/grid/remeshing.h \
	src/assembly/grid/right_hand_side.c \
	src/assembly/grid/rows.c src/assembly/grid/rows.h \
	src/assembly/grid/stencil.c src/assembly/grid/stencil.h \
	src/assembly/grid/survey.c src/assembly/grid/survey.h \
	src/assembly/grid/uniform_grids.c
