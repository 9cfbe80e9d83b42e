/* For tests that are StarPU applications. */
#ifndef STARMG_TESTS_API_HOST_H
#define STARMG_TESTS_API_HOST_H

#include "api/support/trial.h"
#include <starmg_codelets.h>
#include <starpu_mpi.h>
#include <unistd.h>

/* StarPU's idle workers spin, and the tests have more of them than there may be cores. */
static inline unsigned doze(void *unused)
{
    (void)unused;
    usleep(20);
    return 1;
}

/* As TEST_MAIN, within the test's own MPI, StarPU and StarPU-MPI. */
#define HOST_MAIN(...)                                                                             \
    int main(int argc, char **argv)                                                                \
    {                                                                                              \
        const test_case cases[] = {__VA_ARGS__};                                                   \
        int provided = 0;                                                                          \
        MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);                             \
        if (starpu_init(NULL) != 0 || starpu_mpi_init_comm(NULL, NULL, 0, MPI_COMM_WORLD) != 0)    \
            return 1;                                                                              \
        starpu_idle_hook_register(doze, NULL);                                                     \
        const int status = test_main(argc, argv, cases, sizeof cases / sizeof cases[0]);           \
        starpu_mpi_shutdown();                                                                     \
        starpu_shutdown();                                                                         \
        MPI_Finalize();                                                                            \
        return status;                                                                             \
    }

static inline starpu_data_handle_t handle_of(double *values, int64_t length)
{
    starpu_data_handle_t handle = NULL;
    starpu_vector_data_register(&handle, STARPU_MAIN_RAM, (uintptr_t)values, (uint32_t)length,
                                sizeof *values);
    return handle;
}

#endif
