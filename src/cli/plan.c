#include "cli/plan.h"

#include "cli/console.h"
#include "cli/grid_options.h"
#include "cli/report.h"
#include "io/number.h"
#include <limits.h>
#include <stdio.h>

enum { LONGEST_OPTIONS = 4096 };

static starmg_status join_options(const struct arguments *arguments, char line[LONGEST_OPTIONS])
{
    int used = 0;
    line[0] = '\0';
    for (int i = 0; starmg_option_at(i) && used < LONGEST_OPTIONS; i++)
        if (arguments->solver_values[i])
            used += snprintf(line + used, (size_t)(LONGEST_OPTIONS - used), "%s=%s ",
                             starmg_option_at(i)->name, arguments->solver_values[i]);
    return used < LONGEST_OPTIONS ? STARMG_OK : io_refuse("the options are too long");
}

static starmg_status run(int count, char **words, struct arguments *arguments,
                         struct grid_options *grid)
{
    char options[LONGEST_OPTIONS];
    IO_TRY(arguments_parse(COMMAND_PLAN, count, words, arguments));
    IO_TRY(grid_options_parse(arguments, grid));
    IO_TRY(join_options(arguments, options));
    int64_t ranks = 0;
    const char *text = arguments_value(arguments, OPTION_RANKS);
    const char *end = io_parse_count(text, &ranks);
    if (!end || *end || ranks > INT_MAX)
        return io_refuse("--ranks %s: expected a positive whole number", text);

    const starmg_plan *plan = NULL;
    const starmg_status status =
        starmg_plan_grid(grid->dimensions, grid->cells, (int)ranks, options, &plan);
    if (status != STARMG_OK)
        return io_fail(status, "%s", starmg_message());
    if (console_is_leader() && arguments->given[OPTION_JSON])
        report_plan_json(plan, grid->dimensions, (int)ranks);
    else if (console_is_leader())
        report_plan(plan, grid->dimensions);
    return fflush(stdout) == 0 ? STARMG_OK
                               : io_fail(STARMG_FAILURE, "the plan could not be written");
}

int plan_command(int count, char **words)
{
    struct arguments arguments = {0};
    struct grid_options grid = {0};
    const starmg_status status = run(count, words, &arguments, &grid);
    if (status != STARMG_OK)
        console_say("", io_message());
    grid_options_free(&grid);
    arguments_free(&arguments);
    return status;
}
