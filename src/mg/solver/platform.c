#include "codelets/dispatch.h"
#include "runtime/runtime.h"
#include "starmg.h"
#include <starpu.h>
#include <stdio.h>

static const starmg_platform built = {
#ifdef STARPU_USE_OPENCL
    .has_opencl = 1,
#endif
#ifdef STARPU_USE_CUDA
    .has_cuda = 1,
#endif
#ifdef STARPU_USE_FXT
    .has_fxt = 1,
#endif
    .most_cpu_workers = STARPU_MAXCPUS};

starmg_status starmg_platform_report(MPI_Comm comm, const starmg_platform **platform)
{
    DEFAULT_FLOATING_POINT();
    static const char *const instruction_sets[ISA_COUNT] = {
        [ISA_BASELINE] = "baseline", [ISA_AVX2] = "avx2", [ISA_AVX512] = "avx512"};
    static _Thread_local starmg_platform found;
    static _Thread_local char version[40];
    TRY(starmg_start(comm));
    if (!platform)
        return fail(STARMG_BAD_INPUT, "the place for the platform is NULL");

    int major = 0, minor = 0, release = 0;
    starpu_get_version(&major, &minor, &release);
    snprintf(version, sizeof version, "%d.%d.%d", major, minor, release);
    found = built;
    found.instruction_set = instruction_sets[isa_chosen()];
    found.cpu_workers = runtime_workers();
    found.opencl_workers = (int)starpu_opencl_worker_get_count();
    found.cuda_workers = (int)starpu_cuda_worker_get_count();
    found.starpu_version = version;
    *platform = &found;
    return STARMG_OK;
}
