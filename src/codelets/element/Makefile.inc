core_sources += \
	src/codelets/element/cell.h \
	src/codelets/element/dispatch.c \
	src/codelets/element/kernels.h \
	src/codelets/element/material.h \
	src/codelets/element/pass.c \
	src/codelets/element/pass.h \
	src/codelets/element/quadrature.c \
	src/codelets/element/quadrature.h \
	src/codelets/element/row_transfer.h \
	src/codelets/element/tile.h
double_kernel_sources += \
	src/codelets/element/assembly_kernels.c \
	src/codelets/element/cell_kernels.c \
	src/codelets/element/pass_kernel.c
