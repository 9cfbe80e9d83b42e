core_sources += \
	src/mg/method.h \
	src/mg/placement.c \
	src/mg/placement.h \
	src/mg/problem.h
