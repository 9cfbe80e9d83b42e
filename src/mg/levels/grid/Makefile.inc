core_sources += \
	src/mg/levels/grid/boxes.c src/mg/levels/grid/boxes.h \
	src/mg/levels/grid/choice.c src/mg/levels/grid/choice.h \
	src/mg/levels/grid/coarse_grid.c src/mg/levels/grid/coarse_grid.h \
	src/mg/levels/grid/grid_level.c src/mg/levels/grid/grid_level.h \
	src/mg/levels/grid/grid_operations.c \
	src/mg/levels/grid/grid_operator.c \
	src/mg/levels/grid/grid_problem.c \
	src/mg/levels/grid/grid_system.c src/mg/levels/grid/grid_system.h \
	src/mg/levels/grid/hierarchy.c src/mg/levels/grid/hierarchy.h \
	src/mg/levels/grid/offer.c \
	src/mg/levels/grid/partition.c src/mg/levels/grid/partition.h \
	src/mg/levels/grid/transposition.c src/mg/levels/grid/transposition.h
