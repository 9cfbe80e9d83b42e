/* The benchmark programs have nothing to save when something fails, so they stop at once. */
#ifndef STARMG_BENCH_SUPPORT_H
#define STARMG_BENCH_SUPPORT_H

#include <stddef.h>

enum { EXIT_SKIPPED = 77 };

__attribute__((format(printf, 2, 3))) _Noreturn void stop(int status, const char *format, ...);

/* Zeroed memory, never NULL. */
__attribute__((returns_nonnull)) void *allocate(size_t count, size_t size);

#endif
