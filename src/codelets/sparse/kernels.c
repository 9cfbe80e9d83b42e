#include "codelets/sparse/kernels.h"
#include "codelets/dispatch.h"

DEFINE_KERNEL_DISPATCH(relaxation_kernels)
DEFINE_KERNEL_DISPATCH(packing_kernels)
DEFINE_KERNEL_DISPATCH(transfer_kernels)
DEFINE_KERNEL_DISPATCH(csr_kernels)
DEFINE_DOUBLE_KERNEL_DISPATCH(survey_kernels)
