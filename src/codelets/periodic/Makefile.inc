core_sources += \
	src/codelets/periodic/kernels.h \
	src/codelets/periodic/operations.c src/codelets/periodic/operations.h
double_kernel_sources += src/codelets/periodic/nas_mg_kernels.c
