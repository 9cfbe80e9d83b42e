#include "codelets/tree/kernels.h"
#include "codelets/dispatch.h"

DEFINE_KERNEL_DISPATCH(product_kernels)
DEFINE_KERNEL_DISPATCH(level_kernels)
