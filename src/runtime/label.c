#include "runtime/label.h"
#include "runtime/trace/task_graph.h"
#include "runtime/trace/timeline.h"
#include <starpu.h>
#include <stdatomic.h>
#include <string.h>

static _Thread_local int current_level;
static _Thread_local double counted_flops;
static atomic_int current_iteration;

struct label label_for(const char *name)
{
    return (struct label){name, current_level, current_iteration};
}

int label_level(int level)
{
    const int before = current_level;
    current_level = level;
    return before;
}

void label_iteration(int iteration)
{
    const int before = atomic_exchange(&current_iteration, iteration);
    if (iteration == before)
        return;
    if (before > 0)
        starpu_iteration_pop();
    if (iteration > 0)
        starpu_iteration_push((unsigned long)iteration);
    timeline_add_iteration(iteration);
    task_graph_add_iteration(iteration);
}

void label_count_flops(double flops)
{
    counted_flops += flops;
}

double label_take_flops(void)
{
    const double flops = counted_flops;
    counted_flops = 0;
    return flops;
}

unsigned label_colour(const char *name)
{
    static const struct {
        unsigned colour;
        const char *words[7];
    } families[] = {
        {0x4477AA, {"smooth", "sweep", "relax", "jacobi", "lines", "block", "fused_cycle"}},
        {0x228833, {"descend", "restrict", "inject"}},
        {0x66CCEE, {"ascend", "prolong"}},
        {0xAA3377, {"residual", "fused_additive"}},
        {0x332288, {"coarse_levels", "solve"}},
        {0xEE6677, {"pack", "gather", "take_in", "publish", "fetch"}},
        {0xCCBB44, {"integrate"}},
        {0xEE7733, {"ripple", "assemble", "galerkin", "stencils", "swap_in"}},
        {0x44AA99, {"update_direction", "energy", "combine", "dots", "add_many", "advance"}},
        {0x555555, {"reduce", "snapshot", "pending", "correction_done"}},
    };
    for (size_t i = 0; i < sizeof families / sizeof *families; i++)
        for (size_t k = 0; k < sizeof families->words / sizeof *families->words; k++)
            if (families[i].words[k] && strstr(name, families[i].words[k]))
                return families[i].colour;
    return 0xBBBBBB;
}
