core_sources += \
	src/codelets/grid/axis.h \
	src/codelets/grid/device_map.c src/codelets/grid/device_map.h \
	src/codelets/grid/direct_residual.h \
	src/codelets/grid/formulas.h \
	src/codelets/grid/kernels.h \
	src/codelets/grid/logarithm.h \
	src/codelets/grid/lookahead.h \
	src/codelets/grid/offered.c src/codelets/grid/offered.h \
	src/codelets/grid/pass.c src/codelets/grid/pass.h \
	src/codelets/grid/pass_device.c \
	src/codelets/grid/pass_task.h \
	src/codelets/grid/remap.c src/codelets/grid/remap.h \
	src/codelets/grid/row_copies.h \
	src/codelets/grid/row_stencil.h \
	src/codelets/grid/row_transfer.h \
	src/codelets/grid/split_rows.h \
	src/codelets/grid/stencil_fill.c src/codelets/grid/stencil_fill.h \
	src/codelets/grid/stencil_tile.h \
	src/codelets/grid/wavefront.h
kernel_sources += \
	src/codelets/grid/assembly_kernels.c \
	src/codelets/grid/pass_kernel.c \
	src/codelets/grid/remap_kernels.c
device_sources += \
	src/codelets/grid/launches.h \
	src/codelets/grid/pass.cl \
	src/codelets/grid/point.h \
	src/codelets/grid/remap.cl
double_kernel_sources += \
	src/codelets/grid/logarithm_kernels.c
