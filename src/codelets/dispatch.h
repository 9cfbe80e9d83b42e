/* Chooses among the compiled forms of a family of kernels. */
#ifndef STARMG_CODELETS_DISPATCH_H
#define STARMG_CODELETS_DISPATCH_H

#include "config.h"
#include "data/precision.h"

enum isa { ISA_BASELINE, ISA_AVX2, ISA_AVX512, ISA_COUNT };

/* The widest that was compiled and that this processor has, or a narrower one that the environment
 * variable STARMG_ISA names. */
enum isa isa_chosen(void);

/* For tests: chooses the widest available up to `limit`, and returns it. */
enum isa isa_limit(enum isa limit);

#ifdef HAVE_KERNELS_AVX2
#define KERNELS_AVX2(table, bits) table##_##bits##_avx2
#else
#define KERNELS_AVX2(table, bits) table##_##bits##_baseline
#endif
#ifdef HAVE_KERNELS_AVX512
#define KERNELS_AVX512(table, bits) table##_##bits##_avx512
#else
#define KERNELS_AVX512(table, bits) table##_##bits##_baseline
#endif

/* Defines `const struct table *table_for(enum precision)`, given that a kernel source defines
 * `const struct table KERNEL(table)`. */
#define DEFINE_KERNEL_DISPATCH(table)                                                              \
    extern const struct table table##_32_baseline, table##_64_baseline, table##_32_avx2,           \
        table##_64_avx2, table##_32_avx512, table##_64_avx512;                                     \
    const struct table *table##_for(enum precision precision)                                      \
    {                                                                                              \
        static const struct table *const forms[2][ISA_COUNT] = {                                   \
            {&table##_32_baseline, &KERNELS_AVX2(table, 32), &KERNELS_AVX512(table, 32)},          \
            {&table##_64_baseline, &KERNELS_AVX2(table, 64), &KERNELS_AVX512(table, 64)}};         \
        return forms[precision][isa_chosen()];                                                     \
    }

/* Defines `const struct table *table(void)` for kernels that exist in double precision alone. */
#define DEFINE_DOUBLE_KERNEL_DISPATCH(table)                                                       \
    extern const struct table table##_64_baseline, table##_64_avx2, table##_64_avx512;             \
    const struct table *table(void)                                                                \
    {                                                                                              \
        static const struct table *const forms[ISA_COUNT] = {                                      \
            &table##_64_baseline, &KERNELS_AVX2(table, 64), &KERNELS_AVX512(table, 64)};           \
        return forms[isa_chosen()];                                                                \
    }

#endif
