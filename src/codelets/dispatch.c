#include "codelets/dispatch.h"
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static atomic_int chosen = -1;

static enum isa widest_available(void)
{
#ifdef HAVE_KERNELS_AVX512
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw"))
        return ISA_AVX512;
#endif
#ifdef HAVE_KERNELS_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return ISA_AVX2;
#endif
    return ISA_BASELINE;
}

enum isa isa_limit(enum isa limit)
{
    const enum isa widest = widest_available();
    chosen = (int)(limit < widest ? limit : widest);
    return (enum isa)chosen;
}

enum isa isa_chosen(void)
{
    if (chosen >= 0)
        return (enum isa)chosen;
    const char *name = getenv("STARMG_ISA");
    if (name && strcmp(name, "baseline") == 0)
        return isa_limit(ISA_BASELINE);
    return isa_limit(name && strcmp(name, "avx2") == 0 ? ISA_AVX2 : ISA_AVX512);
}
