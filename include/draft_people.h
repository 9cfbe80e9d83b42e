#ifndef STARMG_DRAFT_PEOPLE_H
#define STARMG_DRAFT_PEOPLE_H

#include "starmg.h"

typedef struct starmg_platform {
    const char *instruction_set; /* of the kernels in use: "baseline", "avx2" or "avx512" */
    int cpu_workers, opencl_workers, cuda_workers;
    /* StarPU, and what it was built with. */
    const char *starpu_version;
    int most_cpu_workers; /* in one process */
    int has_opencl, has_cuda, has_fxt;
} starmg_platform;

/* What this rank computes with, after starting as starmg_start does. Valid until this thread's next
 * such call. Collective. */
STARMG_API starmg_status starmg_platform_report(MPI_Comm comm, const starmg_platform **platform);

#endif
