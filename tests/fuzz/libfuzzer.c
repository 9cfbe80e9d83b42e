/* libFuzzer's entry points. */
#include "fuzz.h"

#include <stdint.h>
#include <sys/stat.h>

/* Writes the seeds into the folder "corpus". */
int LLVMFuzzerInitialize(int *argc, char ***argv) // NOLINT: libFuzzer sets the name and the types
{
    (void)argc;
    (void)argv;
    mkdir("corpus", 0777);
    for (int i = 0; fuzz_seeds[i].size; i++) {
        char path[32];
        snprintf(path, sizeof path, "corpus/seed-%d", i);
        FILE *file = fopen(path, "wb");
        INSIST(file && fwrite(fuzz_seeds[i].bytes, fuzz_seeds[i].size, 1, file) == 1);
        INSIST(fclose(file) == 0);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) // NOLINT: likewise
{
    fuzz_try_copy(bytes, size);
    return 0;
}
