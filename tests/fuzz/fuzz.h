/* A harness gives one parser arbitrary bytes, and aborts if the outcome breaks the parser's
 * contract. Linked with libfuzzer.c it is for scripts/fuzz, and with replay.c for make check. */
#ifndef STARMG_TESTS_FUZZ_H
#define STARMG_TESTS_FUZZ_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

struct seed {
    const char *bytes;
    size_t size;
};

#define SEED(literal)                                                                              \
    {                                                                                              \
        literal, sizeof(literal) - 1                                                               \
    }

/* Each harness defines these: inputs that are accepted, up to one of size 0, and the trial of an
 * input, which gives whether it was accepted. A '\0' follows the input's last byte. */
extern const struct seed fuzz_seeds[];
bool fuzz_try(char *input, size_t size);

#define INSIST(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))

static inline _Noreturn void fuzz_fail(const char *file, int line, const char *condition)
{
    fprintf(stderr, "%s:%d: false: %s\n", file, line, condition);
    abort();
}

/* Tries a copy that is no longer than it must be, so that a sanitizer sees a read past its end. */
bool fuzz_try_copy(const void *bytes, size_t size);

#endif
