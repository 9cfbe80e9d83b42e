#include "mg/solver/record.h"
#include "runtime/memory.h"
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

starmg_status record_create(struct record *record)
{
    record->history_capacity = 64;
    TRY(ALLOCATE_ZEROED(record->history, record->history_capacity));
    for (int i = 0; i < MOST_LEVELS; i++)
        record->level_list[i] = &record->levels[i];
    record->report = (starmg_report){.history = record->history,
                                     .levels = record->level_list,
                                     .method = record->method,
                                     .notes = record->notes};
    return STARMG_OK;
}

void record_destroy(struct record *record)
{
    memory_free(record->history);
}

static void count_work(struct record *record, int sign)
{
    int64_t counts[COUNTS];
    const struct traffic traffic = message_traffic();
    tasks_executed(counts);
    counts[COUNT_MESSAGES] = traffic.messages;
    counts[COUNT_BYTES] = traffic.bytes;
    for (int i = 0; i < COUNTS; i++)
        record->counts[i] += sign * counts[i];
}

void record_close(struct record *record, bool solved)
{
    count_work(record, 1);
    record->closed = solved;
}

void record_open(struct record *record)
{
    starmg_report *report = &record->report;
    report->converged = report->iterations = 0;
    report->residual = record->history[0] = report->solve_seconds = 0;
    report->first_iteration_seconds = 0;
    record->tally = (struct sweep_tally){0};
    if (record->closed) {
        report->setup_seconds = 0;
        record->notes[0] = '\0';
        memset(record->counts, 0, sizeof record->counts);
    }
    count_work(record, -1);
}

void record_note(struct record *record, const char *format, ...)
{
    char line[MESSAGE_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    const size_t used = strlen(record->notes);
    if (!strstr(record->notes, line) && used + strlen(line) + 1 < NOTES_CAPACITY)
        snprintf(record->notes + used, NOTES_CAPACITY - used, "%s\n", line);
}

void record_sweeps(struct record *record, struct sweep_tally tally)
{
    /* A rank that was ever without tiles has no say in the fewest sweeps. */
    const bool idle = tally.least == INT64_MAX || record->tally.least == INT64_MAX;
    record->tally.least = idle ? INT64_MAX : record->tally.least + tally.least;
    record->tally.most += tally.most;
    staleness_add(&record->tally.staleness, tally.staleness);
}

starmg_status record_reserve(struct record *record, struct team *team, int iterations)
{
    if (iterations < record->history_capacity)
        return STARMG_OK;
    const int capacity = iterations > INT32_MAX / 2 ? INT32_MAX : 2 * iterations;
    double *longer = memory_resize(record->history, (size_t)capacity, sizeof *longer);
    if (longer)
        record->report.history = record->history = longer;
    TRY(team_agree(team, longer ? STARMG_OK : STARMG_FAILURE));
    record->history_capacity = capacity;
    return STARMG_OK;
}

starmg_status record_residual(struct record *record, struct team *team, bool stepped,
                              double residual)
{
    TRY(record_reserve(record, team, record->report.iterations + stepped));
    record->report.iterations += stepped;
    record->report.residual = record->history[record->report.iterations] = residual;
    return STARMG_OK;
}

starmg_status record_levels(struct record *record, const struct level *finest)
{
    /* Rank 0 is in every level's team. */
    struct team *team = finest->layout->team;
    int count = 0;
    for (const struct level *level = finest; level && count < MOST_LEVELS;
         level = level->coarser, count++) {
        const struct layout *layout = level->layout;
        const int ranks =
            layout->team->size < layout->total_tiles ? layout->team->size : layout->total_tiles;
        record->levels[count] = (starmg_level_report){NULL, layout->unknowns, level->nonzeros,
                                                      layout->total_tiles, ranks};
        snprintf(record->kinds[count], sizeof record->kinds[count], "%s", level->name);
    }
    record->report.level_count = 0;
    TRY(team_broadcast(team, &count, sizeof count));
    TRY(team_broadcast(team, record->levels, (size_t)count * sizeof *record->levels));
    TRY(team_broadcast(team, record->kinds, (size_t)count * sizeof *record->kinds));
    for (int i = 0; i < count; i++)
        record->levels[i].kind = record->kinds[i];
    record->report.level_count = count;
    record->report.unknowns = finest->layout->unknowns;
    return STARMG_OK;
}

starmg_status record_share(struct record *record, struct team *team)
{
    starmg_report *report = &record->report;
    const struct sweep_tally *tally = &record->tally;
    double most[] = {report->setup_seconds, report->solve_seconds, (double)tally->staleness.most,
                     (double)tally->most,   -(double)tally->least, report->first_iteration_seconds};
    int64_t counts[COUNTS + 2] = {[COUNTS] = tally->staleness.sum, tally->staleness.samples};
    memcpy(counts, record->counts, sizeof record->counts);
    TRY(team_max_and_sum(team, most, sizeof most / sizeof *most, counts, COUNTS + 2));
    report->setup_seconds = most[0];
    report->solve_seconds = most[1];
    report->first_iteration_seconds = most[5];
    report->max_staleness = (int64_t)most[2];
    report->mean_staleness =
        counts[COUNTS + 1] > 0 ? (double)counts[COUNTS] / (double)counts[COUNTS + 1] : 0;
    report->max_sweeps = (int64_t)most[3];
    report->min_sweeps = (int64_t)-most[4];
    report->cpu_tasks = counts[WORKER_CPU];
    report->opencl_tasks = counts[WORKER_OPENCL];
    report->cuda_tasks = counts[WORKER_CUDA];
    report->messages = counts[COUNT_MESSAGES];
    report->message_bytes = counts[COUNT_BYTES];
    return STARMG_OK;
}
