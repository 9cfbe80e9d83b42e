#include "codelets/dispatch.h"
#include "codelets/element/kernels.h"

DEFINE_DOUBLE_KERNEL_DISPATCH(cell_kernels)
DEFINE_DOUBLE_KERNEL_DISPATCH(element_pass_kernels)
DEFINE_DOUBLE_KERNEL_DISPATCH(element_assembly_kernels)
