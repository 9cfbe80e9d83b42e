#include "cli/results.h"

#include "io/error.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char purpose[] = "the report";

starmg_status results_start(int64_t systems, struct results *results)
{
    *results = (struct results){.planned = systems};
    IO_TRY(IO_ALLOCATE(purpose, results->notes, 1));
    return IO_ALLOCATE(purpose, results->systems, systems);
}

void results_free(struct results *results)
{
    for (int64_t i = 0; i < results->count; i++) {
        free(results->systems[i].history);
        free(results->systems[i].message);
    }
    free(results->systems);
    free(results->notes);
}

static bool has_line(const char *lines, const char *line, size_t length)
{
    for (; *lines; lines += strcspn(lines, "\n") + 1)
        if (strncmp(lines, line, length) == 0 && lines[length] == '\n')
            return true;
    return false;
}

starmg_status results_add_notes(struct results *results, const char *notes)
{
    size_t used = strlen(results->notes);
    char *all = io_resize(purpose, results->notes, (double)(used + strlen(notes) + 2), 1);
    if (!all)
        return STARMG_FAILURE;
    results->notes = all;
    while (*notes) {
        const size_t length = strcspn(notes, "\n");
        if (length > 0 && !has_line(all, notes, length)) {
            memcpy(all + used, notes, length);
            used += length;
            all[used++] = '\n';
            all[used] = '\0';
        }
        notes += length + (notes[length] == '\n');
    }
    return STARMG_OK;
}

static double number_in_method(const char *method, const char *key)
{
    const char *setting = strstr(method, key);
    return setting ? strtod(setting + strlen(key), NULL) : 0;
}

static double relative_tolerance(const char *method, double rhs_norm)
{
    return fmax(number_in_method(method, "rtol="),
                rhs_norm > 0 ? number_in_method(method, "atol=") / rhs_norm : 0);
}

starmg_status results_add(struct results *results, const starmg_report *report, double rhs_norm,
                          const char *message)
{
    struct outcome *outcome = &results->systems[results->count++];
    *outcome = (struct outcome){.converged = report->converged,
                                .iterations = report->iterations,
                                .residual = report->residual,
                                .tolerance = relative_tolerance(report->method, rhs_norm),
                                .setup_seconds = report->setup_seconds,
                                .solve_seconds = report->solve_seconds,
                                .first_iteration_seconds = report->first_iteration_seconds,
                                .cpu_tasks = report->cpu_tasks,
                                .opencl_tasks = report->opencl_tasks,
                                .cuda_tasks = report->cuda_tasks,
                                .messages = report->messages,
                                .message_bytes = report->message_bytes,
                                .min_sweeps = report->min_sweeps,
                                .max_sweeps = report->max_sweeps,
                                .max_staleness = report->max_staleness,
                                .mean_staleness = report->mean_staleness};
    const size_t length = (size_t)report->iterations + 1;
    IO_TRY(IO_ALLOCATE(purpose, outcome->history, length));
    memcpy(outcome->history, report->history, length * sizeof *outcome->history);
    if (message && !(outcome->message = strdup(message)))
        return io_fail(STARMG_FAILURE, "out of memory");
    return results_add_notes(results, report->notes);
}

struct outcome results_worst(const struct results *results)
{
    struct outcome worst = results->systems[0];
    worst.converged = worst.converged && results->count == results->planned;
    for (int64_t i = 1; i < results->count; i++) {
        const struct outcome *system = &results->systems[i];
        worst.converged = worst.converged && system->converged;
        if (system->iterations > worst.iterations) {
            worst.iterations = system->iterations;
            worst.history = system->history;
        }
        if (isnan(system->residual) || system->residual > worst.residual)
            worst.residual = system->residual;
        if (!worst.message)
            worst.message = system->message;
        if (worst.first_iteration_seconds == 0 && system->first_iteration_seconds > 0)
            worst.first_iteration_seconds =
                worst.setup_seconds + worst.solve_seconds + system->first_iteration_seconds;
        worst.setup_seconds += system->setup_seconds;
        worst.solve_seconds += system->solve_seconds;
        worst.cpu_tasks += system->cpu_tasks;
        worst.opencl_tasks += system->opencl_tasks;
        worst.cuda_tasks += system->cuda_tasks;
        worst.messages += system->messages;
        worst.min_sweeps += system->min_sweeps;
        worst.max_sweeps += system->max_sweeps;
        if (system->max_staleness > worst.max_staleness)
            worst.max_staleness = system->max_staleness;
        worst.mean_staleness += (system->mean_staleness - worst.mean_staleness) / (double)(i + 1);
        worst.message_bytes += system->message_bytes;
    }
    return worst;
}
