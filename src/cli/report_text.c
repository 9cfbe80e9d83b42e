#include "cli/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { WIDTH = 80 };

void report_hierarchy(const starmg_report *report)
{
    printf("%5s  %-8s %12s %14s %8s %6s %6s\n", "level", "kind", "unknowns", "nonzeros", "per row",
           "tiles", "ranks");
    double unknowns = 0, nonzeros = 0;
    for (int i = 0; i < report->level_count; i++) {
        const starmg_level_report *level = report->levels[i];
        printf("%5d  %-8s %12" PRId64 " %14" PRId64 " %8.1f %6d %6d\n", i, level->kind,
               level->unknowns, level->nonzeros,
               (double)level->nonzeros / fmax((double)level->unknowns, 1), level->tiles,
               level->ranks);
        unknowns += (double)level->unknowns;
        nonzeros += (double)level->nonzeros;
    }
    if (report->level_count > 0 && report->levels[0]->nonzeros > 0)
        printf("grid complexity %.2f, operator complexity %.2f\n",
               unknowns / (double)report->levels[0]->unknowns,
               nonzeros / (double)report->levels[0]->nonzeros);
    putchar('\n');
    fflush(stdout);
}

static void print_method(const char *method)
{
    const int indent = printf("method:");
    for (int column = indent; *method; method += strspn(method, " ")) {
        const int length = (int)strcspn(method, " ");
        if (column + 1 + length > WIDTH)
            column = printf("\n%*s", indent, "") - 1;
        column += printf(" %.*s", length, method);
        method += length;
    }
    putchar('\n');
}

static void print_outcome(const struct outcome *outcome)
{
    printf("%s %d iteration%s, relative residual %.2e",
           outcome->converged ? "converged in" : "NOT converged after", outcome->iterations,
           outcome->iterations == 1 ? "" : "s", outcome->residual);
    const double reduction = outcome->residual / outcome->history[0];
    if (outcome->iterations > 1 && isfinite(reduction) && reduction > 0)
        printf(" (factor %.3g)", pow(reduction, 1.0 / outcome->iterations));
    putchar('\n');
}

void report_summary(const starmg_report *report, const struct results *results)
{
    print_method(report->method);
    for (const char *note = results->notes; *note; note += strcspn(note, "\n") + 1)
        printf("note: %.*s\n", (int)strcspn(note, "\n"), note);
    for (int64_t i = 0; i < results->count; i++) {
        if (results->planned > 1)
            printf("system %" PRId64 ": ", i + 1);
        print_outcome(&results->systems[i]);
    }
    const struct outcome all = results_worst(results);
    if (all.max_staleness > 0)
        printf("tiles made %" PRId64 " to %" PRId64
               " sweeps, on halos %.2g behind on average and %" PRId64 " at most\n",
               all.min_sweeps, all.max_sweeps, all.mean_staleness, all.max_staleness);
    if (all.first_iteration_seconds > 0)
        printf("the first iteration ended %.3f s after the setup began\n",
               all.first_iteration_seconds);
    printf("%" PRId64 " unknown%s, setup %.3f s, solve %.3f s, %" PRId64 " tasks\n",
           report->unknowns, report->unknowns == 1 ? "" : "s", all.setup_seconds, all.solve_seconds,
           all.cpu_tasks + all.opencl_tasks + all.cuda_tasks);
}

static void print_shape(int width, int dimensions, int64_t x, int64_t y, int64_t z)
{
    char text[72];
    const int length = snprintf(text, sizeof text, "%" PRId64 "x%" PRId64, x, y);
    if (dimensions == 3)
        snprintf(text + length, sizeof text - (size_t)length, "x%" PRId64, z);
    printf(" %*s", width, text);
}

static void print_costs(int64_t messages, int64_t bytes, double memory, double seconds)
{
    printf(" %9" PRId64 " %9.4g %9.4g %9.3g\n", messages, (double)bytes / 1e6, memory / 1e6,
           seconds * 1e3);
}

void report_plan(const starmg_plan *plan, int dimensions)
{
    printf("%5s %14s %11s %6s %9s %9s %9s %9s\n", "level", "cells", "tiles", "ranks", "messages",
           "MB sent", "MB a rank", "model ms");
    for (int i = 0; i < plan->level_count; i++) {
        const starmg_level_plan *level = plan->levels[i];
        printf("%5d", i);
        print_shape(14, dimensions, level->cells[0], level->cells[1], level->cells[2]);
        print_shape(11, dimensions, level->tiles[0], level->tiles[1], level->tiles[2]);
        printf(" %6d", level->ranks);
        print_costs(level->messages, level->message_bytes, level->memory, level->seconds);
    }
    printf("%-39s", "  all, with the outer iteration");
    print_costs(plan->messages, plan->message_bytes, plan->memory, plan->seconds);
    puts("\nMessages and bytes are counted, over all ranks, for one iteration. Memory is\n"
         "estimated. Times are a model's, from --latency, --bandwidth and --task-overhead,\n"
         "and not measured.\n");
    print_method(plan->method);
}

void report_info(const struct info *info)
{
    const starmg_platform *platform = &info->platform;
    printf("starmg            %s\n", starmg_version());
    printf("instruction set   %s\n", platform->instruction_set);
    printf("workers           %d CPU, %d OpenCL, %d CUDA, on %d rank%s\n", platform->cpu_workers,
           platform->opencl_workers, platform->cuda_workers, info->ranks,
           info->ranks == 1 ? "" : "s");
    printf("StarPU            %s\n", platform->starpu_version);
    printf("  CPU workers     at most %d in a rank\n", platform->most_cpu_workers);
    printf("  OpenCL          %s\n", platform->has_opencl ? "yes" : "no");
    printf("  CUDA            %s\n", platform->has_cuda ? "yes" : "no");
    printf("  FxT             %s\n", platform->has_fxt ? "yes" : "no");
    printf("MPI               %s\n", info->mpi_library);
}
