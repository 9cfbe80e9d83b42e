core_sources += \
	src/codelets/structured/boxmg.h \
	src/codelets/structured/chain.h \
	src/codelets/structured/colour_set_passes.h \
	src/codelets/structured/compact.h \
	src/codelets/structured/galerkin.h \
	src/codelets/structured/job.c src/codelets/structured/job.h \
	src/codelets/structured/kernels.h \
	src/codelets/structured/line_kernels.h \
	src/codelets/structured/padded.h \
	src/codelets/structured/points.h \
	src/codelets/structured/registers.h
kernel_sources += \
	src/codelets/structured/sweep_kernels.c \
	src/codelets/structured/transfer_kernels.c
