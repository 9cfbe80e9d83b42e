core_sources += \
	src/mg/levels/sparse/detected_grid_problem.c \
	src/mg/levels/sparse/floating.c \
	src/mg/levels/sparse/matrix_operator.c \
	src/mg/levels/sparse/matrix_problem.c src/mg/levels/sparse/matrix_problem.h \
	src/mg/levels/sparse/matrix_review.c \
	src/mg/levels/sparse/matrix_system.c src/mg/levels/sparse/matrix_system.h \
	src/mg/levels/sparse/rescaled_level.c \
	src/mg/levels/sparse/sparse_level.c src/mg/levels/sparse/sparse_level.h
