/* The dynamic cycle (Esmaily-Moghadam et al., algorithm 1). On each coarse level:
 *
 *     repeat a cycle until |b - A x| <= 0.1 |b|, but at most 4 times
 *
 * The paper solves coarse levels to the outer tolerance, which takes many more visits and saves no
 * iteration. Unlike other cycles this one waits, for sums over each level's team. */
#include "codelets/vector/operations.h"
#include "graphs/cycles/cycle.h"
#include "graphs/krylov/cg.h"

enum { MOST_VISITS = 4 };
enum { FIRST_SQUARE, SQUARE };

static const double solved = 0.1;

starmg_status cycle_allow_waiting(struct cycle *cycle)
{
    for (struct cycle *stage = cycle; stage && !stage->level->solves; stage = stage->coarser) {
        const struct layout *layout = stage->level->layout;
        /* A task cannot wait for sums over ranks. */
        stage->is_tail = stage->is_tail && layout->team->size == 1;
        struct cycle *coarser = stage->coarser;
        if (!coarser || coarser->level->solves)
            break;
        /* So no level takes more work than the one above. */
        const int64_t ratio = layout->unknowns / coarser->level->layout->unknowns;
        coarser->most_visits = ratio < MOST_VISITS ? (int)ratio : MOST_VISITS;
        TRY(level_reserve_spare(coarser->level));
        TRY(scalars_create(coarser->level->layout, &coarser->norms));
    }
    return STARMG_OK;
}

static bool is_solved(struct cycle *stage, const struct vector *b, const struct vector *x)
{
    struct vector *r = stage->level->spare;
    level_residual(stage->level, b, x, r);
    vector_dot(b, b, stage->norms);
    scalars_reduce(stage->norms, FIRST_SQUARE, 1, NULL);
    vector_dot(r, r, stage->norms);
    scalars_reduce(stage->norms, SQUARE, 1, NULL);
    return norm_has_fallen(stage->norms, FIRST_SQUARE, SQUARE, solved);
}

void dynamic_cycle(struct cycle *stage, struct cycle_plan plan, const struct vector *b,
                   struct vector *x, bool from_zero, struct scalars *sums)
{
    multiplicative_cycle(stage, plan, b, x, from_zero, sums);
    for (int visits = 1; visits < stage->most_visits && !is_solved(stage, b, x); visits++)
        multiplicative_cycle(stage, plan, b, x, false, NULL);
}
