core_sources += \
	src/codelets/tree/assembly.c src/codelets/tree/assembly.h \
	src/codelets/tree/kernels.c src/codelets/tree/kernels.h \
	src/codelets/tree/patch.h \
	src/codelets/tree/window.h

kernel_sources += \
	src/codelets/tree/level_kernels.c \
	src/codelets/tree/htmg_kernels.c
