/* Linked into the program: the call that STALL_IN names creates the file "stalled" and then never
 * returns, so a test can send its signal at a known point. */
#include "starmg.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

static void stall_if_asked(const char *call)
{
    const char *asked = getenv("STALL_IN");
    FILE *sign = asked && strcmp(asked, call) == 0 ? fopen("stalled", "w") : NULL;
    if (!sign)
        return;
    fclose(sign);
    for (;;)
        pause();
}

#define STALLING(type, name, parameters, arguments)                                                \
    type real_##name parameters __asm__("__real_" #name);                                          \
    __attribute__((visibility("default")))                                                         \
    type stalling_##name parameters __asm__("__wrap_" #name);                                      \
    type stalling_##name parameters                                                                \
    {                                                                                              \
        stall_if_asked(#name);                                                                     \
        return real_##name arguments;                                                              \
    }

STALLING(int, gzread, (gzFile file, void *bytes, unsigned size), (file, bytes, size))
STALLING(starmg_status, starmg_setup, (starmg_solver * solver), (solver))
STALLING(starmg_status, starmg_solve, (starmg_solver * solver, const double *b, double *x),
         (solver, b, x))
STALLING(int, fsync, (int descriptor), (descriptor))
