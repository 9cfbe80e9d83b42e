/* starmg computes with infinities and NaNs on purpose, and a host program may trap them, round in
 * another way or flush small numbers. */
#ifndef STARMG_RUNTIME_FLOATING_POINT_H
#define STARMG_RUNTIME_FLOATING_POINT_H

#include <fenv.h>
#include <stdbool.h>

struct floating_point {
    bool saved;
    fenv_t environment;
};

static inline struct floating_point floating_point_save(bool needed)
{
    struct floating_point host;
    host.saved = needed;
    if (needed) {
        fegetenv(&host.environment);
        fesetenv(FE_DFL_ENV);
    }
    return host;
}

static inline void floating_point_restore(const struct floating_point *host)
{
    if (host->saved)
        fesetenv(&host->environment);
}

/* The default environment until the end of the block, and then the one before, flags included. This
 * opens every public function that can fail. Threads that starmg starts inherit it. */
#define DEFAULT_FLOATING_POINT() DEFAULT_FLOATING_POINT_IF(true)

/* For what an application's own workers call. */
#define DEFAULT_FLOATING_POINT_IF(needed)                                                          \
    const struct floating_point host_floating_point                                                \
        __attribute__((cleanup(floating_point_restore), unused)) = floating_point_save(needed)

#endif
