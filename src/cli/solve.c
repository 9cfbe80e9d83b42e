#include "cli/solve.h"

#include "cli/console.h"
#include "cli/plot.h"
#include "cli/problem.h"
#include "cli/progress.h"
#include "cli/report.h"
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>

enum { EXIT_INTERRUPTED = 128 + SIGINT };

struct run {
    struct arguments arguments;
    struct problem problem;
    struct results results;
    starmg_solver *solver;
    const starmg_report *report;
    bool json, interrupted;
    char system[40];       /* "system N" where there are several, and otherwise empty */
    uint64_t shown_levels; /* the fingerprint of the table that was printed after the setup */
};

static int monitor(void *context, int iteration, double residual)
{
    const struct run *run = context;
    progress_say("%s%siteration %d, relative residual %.2e", run->system, *run->system ? ", " : "",
                 iteration, residual);
    return console_interrupted();
}

static uint64_t fingerprint(const starmg_report *report)
{
    uint64_t hash = 0;
    for (int i = 0; i < report->level_count; i++) {
        const starmg_level_report *level = report->levels[i];
        const int64_t figures[] = {*level->kind, level->unknowns, level->nonzeros, level->tiles,
                                   level->ranks};
        for (size_t k = 0; k < sizeof figures / sizeof *figures; k++)
            hash = hash * UINT64_C(0x100000001B3) + (uint64_t)figures[k];
    }
    return hash;
}

static starmg_status set_up(struct run *run)
{
    progress_say("setting up");
    IO_TRY(console_library(starmg_solver_create(run->problem.op, &run->solver), NULL));
    IO_TRY(console_library(arguments_configure(&run->arguments, run->solver), NULL));
    IO_TRY(console_library(starmg_solver_set_monitor(run->solver, monitor, run), NULL));
    IO_TRY(console_library(starmg_setup(run->solver), run->arguments.matrix));
    IO_TRY(console_library(starmg_solver_report(run->solver, &run->report), NULL));
    progress_clear();
    if (!run->json && console_is_leader())
        report_hierarchy(run->report);
    run->shown_levels = fingerprint(run->report);
    return STARMG_OK;
}

/* Only the plot needs it. Elements' |b| holds boundary terms that the library alone knows. */
static double rhs_norm(const struct run *run, const double *b)
{
    if (!run->arguments.given[OPTION_PLOT] || run->problem.elements.depth)
        return 0;
    const int64_t size = b ? io_box_size(&run->problem.box) : 0;
    long double sum = 0;
    for (int64_t i = 0; i < size; i++)
        sum += (long double)b[i] * b[i];
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_LONG_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return (double)sqrtl(sum);
}

/* A system that does not converge is recorded, and the next is tried. */
static starmg_status solve_system(struct run *run, int64_t index)
{
    const struct problem *problem = &run->problem;
    const int64_t start = index * io_box_size(&problem->box);
    if (problem->rhs.columns > 1)
        snprintf(run->system, sizeof run->system, "system %" PRId64, index + 1);

    console_defer_interrupt(true);
    const double *b = problem->rhs.values ? problem->rhs.values + start : NULL;
    double *x = problem->leaves_only ? NULL : problem->solution.values + start;
    starmg_status status = starmg_solve(run->solver, b, x);
    status = console_library(status, *run->system ? run->system : NULL);
    console_defer_interrupt(false);
    run->interrupted = console_interrupted();
    MPI_Allreduce(MPI_IN_PLACE, &run->interrupted, 1, MPI_C_BOOL, MPI_LOR, MPI_COMM_WORLD);
    if (status != STARMG_OK && status != STARMG_NOT_CONVERGED)
        return status;

    const char *message = status == STARMG_OK ? NULL : io_message();
    IO_TRY(console_library(starmg_solver_report(run->solver, &run->report), NULL));
    return io_agree(MPI_COMM_WORLD,
                    results_add(&run->results, run->report, rhs_norm(run, b), message));
}

static starmg_status print_report(const struct run *run)
{
    if (!console_is_leader())
        return STARMG_OK;
    progress_clear();
    if (!run->json && fingerprint(run->report) != run->shown_levels) {
        puts("The levels changed during the solve, and ended as:");
        report_hierarchy(run->report);
    }
    if (run->json)
        report_json(run->report, &run->results);
    else
        report_summary(run->report, &run->results);
    if (fflush(stdout) != 0)
        return io_fail_system(errno, "write", "the report");
    for (int64_t i = 0; i < run->results.count && !run->interrupted; i++)
        if (run->results.systems[i].message)
            console_say("", run->results.systems[i].message);
    return STARMG_OK;
}

static starmg_status write_output(const struct run *run)
{
    const struct problem *problem = &run->problem;
    const starmg_leaf *leaves = NULL;
    int64_t count = 0;
    progress_say("writing %s", problem->output);
    if (!problem->leaves_only)
        return io_write(MPI_COMM_WORLD, problem->output, &problem->box, &problem->solution,
                        problem->faces);
    IO_TRY(console_library(starmg_solver_leaves(run->solver, &count, &leaves), NULL));
    return io_write_leaves(MPI_COMM_WORLD, problem->output, problem->box.dimensions, count, leaves);
}

static starmg_status start_results(struct run *run)
{
    IO_TRY(results_start(run->problem.rhs.columns, &run->results));
    return results_add_notes(&run->results, run->problem.remark ? run->problem.remark : "");
}

static starmg_status solve(struct run *run, int count, char **words)
{
    struct problem *problem = &run->problem;
    IO_TRY(io_agree(MPI_COMM_WORLD, arguments_parse(COMMAND_SOLVE, count, words, &run->arguments)));
    run->json = run->arguments.given[OPTION_JSON];
    if (!run->json && console_is_leader())
        progress_enable();
    const char *plot = run->arguments.given[OPTION_PLOT];
    if (plot)
        IO_TRY(plot_check(plot));
    const starmg_status loaded = problem_load(&run->arguments, problem);
    console_say("warning: ", io_take_warnings());
    IO_TRY(loaded);

    IO_TRY(io_agree(MPI_COMM_WORLD, start_results(run)));
    IO_TRY(set_up(run));
    for (int64_t i = 0; i < problem->rhs.columns && !run->interrupted; i++)
        IO_TRY(solve_system(run, i));
    /* The files come first: whoever sees the report may go on to read them. */
    if (plot && !run->interrupted)
        IO_TRY(plot_write(plot, &run->results));
    if (problem->output && !run->interrupted)
        IO_TRY(write_output(run));
    return io_agree(MPI_COMM_WORLD, print_report(run));
}

int solve_command(int count, char **words)
{
    struct run run = {0};
    console_catch_signals();
    int status = solve(&run, count, words);
    if (status != STARMG_OK) {
        console_say("", io_message());
    } else if (run.interrupted) {
        console_say("", run.problem.output || run.arguments.given[OPTION_PLOT]
                            ? "interrupted; nothing was written"
                            : "interrupted");
        status = EXIT_INTERRUPTED;
    } else if (!results_worst(&run.results).converged) {
        status = STARMG_NOT_CONVERGED;
    }
    starmg_solver_destroy(run.solver);
    problem_free(&run.problem);
    results_free(&run.results);
    arguments_free(&run.arguments);
    return status;
}
