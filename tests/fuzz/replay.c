/* Runs a harness without libFuzzer: on its seeds, on all their beginnings, and with each of their
 * bytes changed in turn. */
#include "fuzz.h"

#include <string.h>

static void try_damaged(struct seed seed)
{
    static const char replacements[] = "\0\377\n 09-,*e";
    char bytes[1024];
    INSIST(seed.size <= sizeof bytes);
    for (size_t at = 0; at < seed.size; at++) {
        memcpy(bytes, seed.bytes, seed.size);
        fuzz_try_copy(bytes, at);
        bytes[at] = replacements[at % (sizeof replacements - 1)];
        fuzz_try_copy(bytes, seed.size);
    }
}

int main(void)
{
    int failures = 0;
    for (int i = 0; fuzz_seeds[i].size; i++) {
        const bool accepted = fuzz_try_copy(fuzz_seeds[i].bytes, fuzz_seeds[i].size);
        try_damaged(fuzz_seeds[i]);
        printf("%s - seed %d\n", accepted ? "ok" : "not ok", i);
        failures += !accepted;
    }
    return failures > 0;
}
