/* The memory's bandwidth in bytes a second, summed over the ranks: the best of several runs of
 * a = b + 3 c on huge pages, counted at 24 bytes an entry as in STREAM. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "support.h"

enum { ENTRIES = 24 << 20, STAGGER = 136, PAGE = 2 << 20, REPEATS = 10 };

#ifdef __x86_64__
__attribute__((target_clones("avx512f", "avx2", "default")))
#endif
static void
triad(double *restrict a, const double *restrict b, const double *restrict c)
{
    for (long i = 0; i < ENTRIES; i++)
        a[i] = b[i] + 3 * c[i];
}

int main(void)
{
    const size_t bytes = 3 * sizeof(double) * ENTRIES + PAGE;
    double *a = aligned_alloc(PAGE, bytes);
    if (!a)
        stop(EXIT_FAILURE, "out of memory");
    madvise(a, bytes, MADV_HUGEPAGE);
    double *b = a + ENTRIES + STAGGER, *c = b + ENTRIES + STAGGER;
    for (long i = 0; i < ENTRIES; i++)
        a[i] = b[i] = c[i] = 1;

    int rank, ranks;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    double best = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        MPI_Barrier(MPI_COMM_WORLD);
        const double start = MPI_Wtime();
        triad(a, b, c);
        MPI_Barrier(MPI_COMM_WORLD);
        const double rate = 3.0 * sizeof(double) * ENTRIES * ranks / (MPI_Wtime() - start);
        best = rate > best ? rate : best;
    }
    if (a[ENTRIES - 1] != 4)
        stop(EXIT_FAILURE, "the triad's result is wrong");
    if (rank == 0)
        printf("%.0f\n", best);
    free(a);
    MPI_Finalize();
    return EXIT_SUCCESS;
}
