core_sources += \
	src/mg/sparse/algebraic.c \
	src/mg/sparse/algebraic.h \
	src/mg/sparse/hierarchy.c \
	src/mg/sparse/hierarchy.h \
	src/mg/sparse/lattice_problem.c \
	src/mg/sparse/lattice_problem.h \
	src/mg/sparse/matrix_problem.c \
	src/mg/sparse/matrix_problem.h \
	src/mg/sparse/matrix_system.c \
	src/mg/sparse/matrix_system.h \
	src/mg/sparse/reshaped_level.c \
	src/mg/sparse/reshaped_level.h \
	src/mg/sparse/sparse_level.c \
	src/mg/sparse/sparse_level.h
core_sources += src/mg/sparse/floating.c src/mg/sparse/floating.h
