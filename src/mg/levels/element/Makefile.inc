core_sources += \
	src/mg/levels/element/element_level.c src/mg/levels/element/element_level.h \
	src/mg/levels/element/element_operations.c \
	src/mg/levels/element/element_operator.c \
	src/mg/levels/element/element_problem.c src/mg/levels/element/element_problem.h \
	src/mg/levels/element/tiles.c
