/* Starting MPI and StarPU with settings that suit starmg. Settings that the user has put in the
 * environment always win. */
#ifndef STARMG_RUNTIME_LAUNCH_H
#define STARMG_RUNTIME_LAUNCH_H

#include "runtime/cores.h"
#include "runtime/error.h"
#include <starpu.h>

starmg_status launch_mpi(void);

/* At exit, after launch_mpi. */
void launch_clean_up(void);

/* Starts every worker but `caller`, which is left for the calling thread to drive. */
starmg_status launch_starpu(const struct core_share *share, struct starpu_driver *caller);

starmg_status launch_starpu_mpi(const struct core_share *share, MPI_Comm comm);

#endif
