core_sources += \
	src/assembly/flow/axes.c src/assembly/flow/axes.h \
	src/assembly/flow/input.h \
	src/assembly/flow/model.c src/assembly/flow/model.h \
	src/assembly/flow/taps.c
