core_sources += \
	src/mg/levels/tree/tree_level.c src/mg/levels/tree/tree_level.h \
	src/mg/levels/tree/tree_problem.c
