core_sources += \
	src/mg/tree/tree_level.c src/mg/tree/tree_level.h \
	src/mg/tree/tree_problem.c src/mg/tree/tree_problem.h
