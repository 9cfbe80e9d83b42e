core_sources += \
	src/mg/periodic/cube.c \
	src/mg/periodic/cube.h \
	src/mg/periodic/periodic_level.c \
	src/mg/periodic/periodic_level.h \
	src/mg/periodic/periodic_operator.c \
	src/mg/periodic/periodic_problem.c \
	src/mg/periodic/periodic_problem.h
