core_sources += \
	src/codelets/element/cell.h \
	src/codelets/element/device.h \
	src/codelets/element/dispatch.c \
	src/codelets/element/kernels.h \
	src/codelets/element/means.c src/codelets/element/means.h \
	src/codelets/element/pass.c src/codelets/element/pass.h \
	src/codelets/element/pass_device.c \
	src/codelets/element/pass_task.h \
	src/codelets/element/ripple_device.c \
	src/codelets/element/row_transfer.h \
	src/codelets/element/tile.h
double_kernel_sources += \
	src/codelets/element/assembly_kernels.c \
	src/codelets/element/boxmg_kernels.c \
	src/codelets/element/pass_kernel.c
device_sources += \
	src/codelets/element/cell_mean.h \
	src/codelets/element/element_means.cl \
	src/codelets/element/element_pass.cl \
	src/codelets/element/element_ripple.cl \
	src/codelets/element/launches.h \
	src/codelets/element/material.h \
	src/codelets/element/numbering.h \
	src/codelets/element/opcodes.h \
	src/codelets/element/quadrature.h
