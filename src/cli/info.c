#include "cli/info.h"

#include "cli/console.h"
#include "cli/report.h"
#include "text/spelling.h"
#include <errno.h>
#include <stdio.h>
#include <string.h>

static starmg_status check_words(int count, char **words)
{
    for (int i = 0; i < count; i++) {
        if (strcmp(words[i], "--json") == 0)
            continue;
        struct spelling spelling = spelling_start(words[i], strlen(words[i]));
        spelling_consider(&spelling, "--json|--help");
        return io_refuse("starmg info does not take '%s'%s", words[i], spelling_hint(&spelling));
    }
    return STARMG_OK;
}

static starmg_status gather(struct info *info)
{
    const starmg_platform *mine = NULL;
    IO_TRY(console_library(starmg_platform_report(MPI_COMM_WORLD, &mine), NULL));
    starmg_platform *all = &info->platform;
    *all = *mine;
    int *const workers[] = {&all->cpu_workers, &all->opencl_workers, &all->cuda_workers};
    for (size_t i = 0; i < sizeof workers / sizeof *workers; i++)
        MPI_Allreduce(MPI_IN_PLACE, workers[i], 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    MPI_Comm_size(MPI_COMM_WORLD, &info->ranks);

    /* After the name and the version, libraries go on about how they were packaged. */
    int length = 0;
    MPI_Get_library_version(info->mpi_library, &length);
    info->mpi_library[strcspn(info->mpi_library, ",\n")] = '\0';
    return STARMG_OK;
}

static starmg_status run(int count, char **words)
{
    struct info info;
    IO_TRY(io_agree(MPI_COMM_WORLD, check_words(count, words)));
    IO_TRY(gather(&info));
    if (console_is_leader())
        (count > 0 ? report_info_json : report_info)(&info);
    return io_agree(MPI_COMM_WORLD,
                    fflush(stdout) == 0 ? STARMG_OK : io_fail_system(errno, "write", "the report"));
}

int info_command(int count, char **words)
{
    const starmg_status status = run(count, words);
    if (status != STARMG_OK)
        console_say("", io_message());
    return status;
}
