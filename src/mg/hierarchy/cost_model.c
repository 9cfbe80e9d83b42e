#include "mg/hierarchy/cost_model.h"
#include <math.h>
#include <stdint.h>

/* A visit exchanges halos of b, of x and of the coarse correction, and each tile has a task to
 * gather each of those and two that compute. Halos are five floats deep on four sides. */
enum { EXCHANGES = 3, TASKS_PER_TILE = 5, NEIGHBOURS = 8, ENTRY_BYTES = 4, HALO_LAYERS = 20 };

double model_visit(const struct machine *machine, struct level_load load, int ranks)
{
    const double tiles = ceil((double)load.tiles / ranks);
    const double share = tiles / load.tiles;
    const double work = share * load.seconds + tiles * TASKS_PER_TILE * machine->task_overhead;
    if (ranks == 1 || load.tiles == 1)
        return work;
    const double messages = fmin(fmin(ranks, load.tiles) - 1, NEIGHBOURS);
    const double bytes = ENTRY_BYTES * HALO_LAYERS * pow(share * load.unknowns, 2.0 / 3);
    return work + EXCHANGES * (machine->latency + 2 * messages * machine->task_overhead +
                               bytes / machine->bandwidth);
}

double model_move(const struct machine *machine, double unknowns, int ranks, int fewer)
{
    if (fewer >= ranks)
        return 0;
    const double messages = ceil((double)ranks / fewer) - 1;
    const double bytes = ENTRY_BYTES * unknowns * (1.0 / fewer - 1.0 / ranks);
    return 2 * (machine->latency + messages * machine->task_overhead + bytes / machine->bandwidth);
}

enum { MOST_HALVINGS = 31 };

static int halved(int ranks, int times)
{
    return (int)(((int64_t)ranks - 1) / ((int64_t)1 << times)) + 1;
}

/* Dynamic programming from the coarsest level up. below[h] is the least time for all levels under
 * the present one if that is on halved(ranks, h). */
int model_best_factor(const struct machine *machine, struct level_load load, int ranks,
                      double ratio, double least)
{
    int halvings = 0;
    while (halvings < MOST_HALVINGS - 1 && halved(ranks, halvings) > 1)
        halvings++;
    double below[MOST_HALVINGS] = {0};
    int best = 0;
    for (int depth = (int)fmax(0, ceil(log(load.unknowns) / log(ratio))); depth >= 0; depth--) {
        const double shrink = pow(ratio, depth);
        const double tiles =
            depth == 0 ? load.tiles : fmax(1, fmin(load.tiles, load.unknowns / shrink / least));
        const struct level_load level = {load.unknowns / shrink, load.seconds / shrink, (int)tiles};
        double from[MOST_HALVINGS];
        for (int above = halvings; above >= 0; above--) {
            from[above] = INFINITY;
            for (int here = above; here <= halvings; here++) {
                const int team = halved(ranks, here);
                const double time =
                    model_move(machine, level.unknowns, halved(ranks, above), team) +
                    model_visit(machine, level, team) + below[here];
                if (team <= level.tiles && time < from[above]) {
                    from[above] = time;
                    best = here;
                }
            }
        }
        for (int above = 0; above <= halvings; above++)
            below[above] = from[above];
    }
    return 1 << best;
}
