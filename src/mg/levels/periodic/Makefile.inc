core_sources += \
	src/mg/levels/periodic/cube.c src/mg/levels/periodic/cube.h \
	src/mg/levels/periodic/periodic_level.c src/mg/levels/periodic/periodic_level.h \
	src/mg/levels/periodic/periodic_operator.c \
	src/mg/levels/periodic/periodic_problem.c
