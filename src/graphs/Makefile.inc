core_sources += \
	src/graphs/level.c \
	src/graphs/level.h \
	src/graphs/system.h
