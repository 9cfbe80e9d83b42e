core_sources += \
	src/mg/grid/boxes.c \
	src/mg/grid/boxes.h \
	src/mg/grid/choice.c \
	src/mg/grid/choice.h \
	src/mg/grid/coarse_grid.c \
	src/mg/grid/coarse_grid.h \
	src/mg/grid/grid_level.c \
	src/mg/grid/grid_level.h \
	src/mg/grid/grid_operations.c \
	src/mg/grid/grid_operator.c \
	src/mg/grid/grid_problem.c \
	src/mg/grid/grid_problem.h \
	src/mg/grid/grid_system.c \
	src/mg/grid/grid_system.h \
	src/mg/grid/hierarchy.c \
	src/mg/grid/hierarchy.h \
	src/mg/grid/offer.c \
	src/mg/grid/offer.h \
	src/mg/grid/partition.c \
	src/mg/grid/partition.h
