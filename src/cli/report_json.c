#include "cli/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void print_string(const char *text, size_t length)
{
    putchar('"');
    for (size_t i = 0; i < length; i++) {
        const unsigned char c = (unsigned char)text[i];
        if (c < ' ')
            printf("\\u%04x", c);
        else
            printf("%s%c", c == '"' || c == '\\' ? "\\" : "", c);
    }
    putchar('"');
}

/* With no more digits than it takes to read the same double back. */
static void print_number(const char *before, double value)
{
    char text[32] = "null";
    for (int digits = 15; digits <= 17 && isfinite(value); digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    printf("%s%s", before, text);
}

static void print_traffic(int64_t messages, int64_t bytes)
{
    printf(", \"messages\": %" PRId64 ", \"message_bytes\": %" PRId64, messages, bytes);
}

static void print_outcome(const struct outcome *outcome)
{
    printf("\"converged\": %s, \"iterations\": %d", outcome->converged ? "true" : "false",
           outcome->iterations);
    print_number(", \"residual\": ", outcome->residual);
    if (outcome->message) {
        printf(", \"message\": ");
        print_string(outcome->message, strlen(outcome->message));
    }
    printf(", \"history\": [");
    for (int i = 0; i <= outcome->iterations; i++)
        print_number(i ? ", " : "", outcome->history[i]);
    print_number("], \"setup_seconds\": ", outcome->setup_seconds);
    print_number(", \"solve_seconds\": ", outcome->solve_seconds);
    print_number(", \"first_iteration_seconds\": ", outcome->first_iteration_seconds);
    printf(", \"tasks\": {\"cpu\": %" PRId64 ", \"opencl\": %" PRId64 ", \"cuda\": %" PRId64 "}",
           outcome->cpu_tasks, outcome->opencl_tasks, outcome->cuda_tasks);
    print_traffic(outcome->messages, outcome->message_bytes);
    printf(", \"sweeps\": {\"min\": %" PRId64 ", \"max\": %" PRId64
           "}, \"staleness\": {\"max\": %" PRId64,
           outcome->min_sweeps, outcome->max_sweeps, outcome->max_staleness);
    print_number(", \"mean\": ", outcome->mean_staleness);
    putchar('}');
}

static void print_levels(const starmg_report *report)
{
    printf(", \"unknowns\": %" PRId64 ", \"levels\": [", report->unknowns);
    for (int i = 0; i < report->level_count; i++) {
        const starmg_level_report *level = report->levels[i];
        printf("%s{\"kind\": ", i ? ", " : "");
        print_string(level->kind, strlen(level->kind));
        printf(", \"unknowns\": %" PRId64 ", \"nonzeros\": %" PRId64
               ", \"tiles\": %d, \"ranks\": %d}",
               level->unknowns, level->nonzeros, level->tiles, level->ranks);
    }
    putchar(']');
}

static void print_method(const char *method)
{
    printf(", \"method\": {");
    for (const char *separator = ""; *(method += strspn(method, " ")); separator = ", ") {
        const size_t name = strcspn(method, "= ");
        const char *value = method + name + (method[name] == '=');
        const size_t length = strcspn(value, " ");
        fputs(separator, stdout);
        print_string(method, name);
        printf(": ");
        print_string(value, length);
        method = value + length;
    }
    putchar('}');
}

static void print_notes(const char *notes)
{
    printf(", \"notes\": [");
    for (const char *note = notes; *note; note += strcspn(note, "\n") + 1) {
        fputs(note == notes ? "" : ", ", stdout);
        print_string(note, strcspn(note, "\n"));
    }
    putchar(']');
}

void report_json(const starmg_report *report, const struct results *results)
{
    const struct outcome worst = results_worst(results);
    putchar('{');
    print_outcome(&worst);
    print_levels(report);
    print_method(report->method);
    print_notes(results->notes);
    if (results->planned > 1) {
        printf(", \"systems\": [");
        for (int64_t i = 0; i < results->count; i++) {
            fputs(i ? ", {" : "{", stdout);
            print_outcome(&results->systems[i]);
            putchar('}');
        }
        putchar(']');
    }
    puts("}");
}

static void print_estimates(double memory, double seconds)
{
    printf(", \"memory_bytes\": %.0f, \"modelled_seconds\": %.3g", memory, seconds);
}

void report_plan_json(const starmg_plan *plan, int dimensions, int ranks)
{
    printf("{\"ranks\": %d", ranks);
    print_traffic(plan->messages, plan->message_bytes);
    print_estimates(plan->memory, plan->seconds);
    printf(", \"levels\": [");
    for (int i = 0; i < plan->level_count; i++) {
        const starmg_level_plan *level = plan->levels[i];
        printf("%s{\"unknowns\": %" PRId64, i ? ", " : "",
               level->cells[0] * level->cells[1] * level->cells[2]);
        for (int axis = 0; axis < dimensions; axis++)
            printf("%s%" PRId64, axis ? ", " : ", \"cells\": [", level->cells[axis]);
        for (int axis = 0; axis < dimensions; axis++)
            printf("%s%d", axis ? ", " : "], \"partition\": [", level->tiles[axis]);
        printf("], \"tiles\": %d, \"ranks\": %d, \"visits\": %d",
               level->tiles[0] * level->tiles[1] * level->tiles[2], level->ranks, level->visits);
        print_traffic(level->messages, level->message_bytes);
        print_estimates(level->memory, level->seconds);
        putchar('}');
    }
    putchar(']');
    print_method(plan->method);
    puts("}");
}

void report_info_json(const struct info *info)
{
    const starmg_platform *platform = &info->platform;
    printf("{\"version\": \"%s\", \"instruction_set\": \"%s\", \"ranks\": %d", starmg_version(),
           platform->instruction_set, info->ranks);
    printf(", \"workers\": {\"cpu\": %d, \"opencl\": %d, \"cuda\": %d}", platform->cpu_workers,
           platform->opencl_workers, platform->cuda_workers);
    printf(", \"starpu\": {\"version\": \"%s\", \"most_cpu_workers\": %d", platform->starpu_version,
           platform->most_cpu_workers);
    printf(", \"opencl\": %s, \"cuda\": %s, \"fxt\": %s}, \"mpi\": ",
           platform->has_opencl ? "true" : "false", platform->has_cuda ? "true" : "false",
           platform->has_fxt ? "true" : "false");
    print_string(info->mpi_library, strlen(info->mpi_library));
    puts("}");
}
