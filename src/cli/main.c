#include "cli/console.h"
#include "cli/help.h"
#include "cli/info.h"
#include "cli/plan.h"
#include "cli/solve.h"
#include "text/spelling.h"

#include <stdio.h>
#include <string.h>

static bool asks_for_help(int count, char **words)
{
    for (int i = 0; i < count && strcmp(words[i], "--") != 0; i++)
        if (strcmp(words[i], "--help") == 0 || strcmp(words[i], "-h") == 0)
            return true;
    return false;
}

static void print_version(void)
{
    printf("starmg %s\n", starmg_version());
}

/* Prints without starting MPI. */
static int answer(void (*print)(void))
{
    if (console_is_leader())
        print();
    return fflush(stdout) == 0 ? STARMG_OK : STARMG_FAILURE;
}

static int refuse_command(const char *command)
{
    struct spelling spelling = spelling_start(command, strlen(command));
    spelling_consider(&spelling, "solve|plan|info|help|--help|--version");
    if (!*command)
        io_record("no command given. Usage: starmg solve ...; see starmg --help");
    else if (*spelling.best)
        io_record("unknown command '%s'; did you mean %s?", command, spelling.best);
    else
        io_record("unknown command '%s'. Usage: starmg solve ...; see starmg --help", command);
    console_say("", io_message());
    return STARMG_BAD_INPUT;
}

int main(int argc, char **argv)
{
    const char *command = argc > 1 ? argv[1] : "";
    const bool solves = strcmp(command, "solve") == 0;
    const bool plans = strcmp(command, "plan") == 0;
    const bool informs = strcmp(command, "info") == 0;
    if (strcmp(command, "--version") == 0)
        return answer(print_version);
    if (asks_for_help(argc - 1, argv + 1) || strcmp(command, "help") == 0)
        return answer(solves ? help_solve : plans ? help_plan : help_program);
    if (plans)
        return plan_command(argc - 2, argv + 2);

    /* Even to refuse: mpirun would end the first rank, unheard, as soon as another had failed. */
    const starmg_status status = starmg_start(MPI_COMM_WORLD);
    if (status != STARMG_OK) {
        console_say("", starmg_message());
        return status;
    }
    const int exit_status = solves    ? solve_command(argc - 2, argv + 2)
                            : informs ? info_command(argc - 2, argv + 2)
                                      : refuse_command(command);
    /* After a failure the library leaves this out, as it cannot know that all ranks agree. */
    MPI_Finalize();
    return exit_status;
}
