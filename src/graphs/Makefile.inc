core_sources += \
	src/graphs/level.c src/graphs/level.h \
	src/graphs/system.c src/graphs/system.h
