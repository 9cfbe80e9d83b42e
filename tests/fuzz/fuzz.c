#include "fuzz.h"

#include <string.h>

bool fuzz_try_copy(const void *bytes, size_t size)
{
    char *input = malloc(size + 1);
    INSIST(input);
    memcpy(input, bytes, size);
    input[size] = '\0';
    const bool accepted = fuzz_try(input, size);
    free(input);
    return accepted;
}
