core_sources += \
	src/codelets/sparse/codelets.c src/codelets/sparse/codelets.h \
	src/codelets/sparse/device_forms.c \
	src/codelets/sparse/device_tiles.c src/codelets/sparse/device_tiles.h \
	src/codelets/sparse/gathers.c src/codelets/sparse/gathers.h \
	src/codelets/sparse/jobs.h \
	src/codelets/sparse/kernels.c src/codelets/sparse/kernels.h \
	src/codelets/sparse/schwarz.c src/codelets/sparse/schwarz.h \
	src/codelets/sparse/slices.c src/codelets/sparse/slices.h \
	src/codelets/sparse/strip.h \
	src/codelets/sparse/tile.h

kernel_sources += \
	src/codelets/sparse/csr_kernels.c \
	src/codelets/sparse/packing_kernels.c \
	src/codelets/sparse/relaxation_kernels.c \
	src/codelets/sparse/transfer_kernels.c

double_kernel_sources += src/codelets/sparse/survey_kernels.c

device_sources += \
	src/codelets/sparse/launches.h \
	src/codelets/sparse/sparse.cl
