#ifndef STARMG_CLI_INFO_H
#define STARMG_CLI_INFO_H

#include "starmg.h"

/* A rank's platform, but with the workers of all ranks. */
struct info {
    starmg_platform platform;
    int ranks;
    char mpi_library[MPI_MAX_LIBRARY_VERSION_STRING];
};

/* starmg info, given the words after it. Returns the exit status. Collective. */
int info_command(int count, char **words);

#endif
