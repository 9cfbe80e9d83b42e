core_sources += \
	src/codelets/denormals.h \
	src/codelets/dispatch.c src/codelets/dispatch.h \
	src/codelets/kernel.h \
	src/codelets/vector/combination.h \
	src/codelets/vector/held_rows.c src/codelets/vector/held_rows.h \
	src/codelets/vector/kernels.h \
	src/codelets/vector/operations.c src/codelets/vector/operations.h
kernel_sources += \
	src/codelets/vector/kernels.c
device_sources += \
	src/codelets/vector/launches.h \
	src/codelets/vector/vector.cl
