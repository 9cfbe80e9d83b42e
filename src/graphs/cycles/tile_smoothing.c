#include "graphs/cycles/tile_smoothing.h"
#include "codelets/vector/operations.h"

void level_smooth_in_runs(struct level *level, struct sweep_runs runs, bool from_zero,
                          const struct vector *b, struct vector *x)
{
    for (int run = 0; run < SWEEP_RUNS; run++)
        if (runs.count[run] > 0) {
            level_smooth(level,
                         (struct smoothing){runs.count[run], from_zero, .reverse = run % 2 == 1}, b,
                         x);
            from_zero = false;
        }
}

starmg_status tile_smoothing_create(struct level *level, struct asynchrony *asynchrony,
                                    struct tile_smoothing *smoothing)
{
    const bool has_ghosts = level->layout->total_tiles > 1;
    if (level->solves ||
        (has_ghosts && (level->needs_ghosts || !smoother_has_tiles(level->smoother))))
        return STARMG_OK;
    smoothing->level = level;
    TRY(pending_create(asynchrony, level->layout, -1, &smoothing->pending));
    TRY(vector_create(level->layout, level->precision, &smoothing->r));
    TRY(vector_create(level->layout, level->precision, &smoothing->c));
    if (!has_ghosts)
        return STARMG_OK;
    const struct vector *ghosts = halo_peek(level->halo);
    TRY(vector_create(ghosts->layout, ghosts->precision, &smoothing->no_ghosts));
    vector_fill(smoothing->no_ghosts, 0);
    return STARMG_OK;
}

void tile_smoothing_destroy(struct tile_smoothing *smoothing)
{
    vector_destroy(smoothing->r);
    vector_destroy(smoothing->c);
    vector_destroy(smoothing->no_ghosts);
}

/* The level's own ghosts stay free for its other operations, however late these tasks are. */
static void sweep_tile(struct tile_smoothing *smoothing, struct sweep_runs runs, int local)
{
    struct level *level = smoothing->level;
    struct halo *halo = level->halo;
    struct vector_piece c;
    vector_fill(vector_piece(smoothing->c, local, &c), 0);
    struct vector *ghosts = halo_swap_ghosts(halo, smoothing->no_ghosts);
    for (int run = 0; run < SWEEP_RUNS; run++)
        smoother_apply_tile(level->smoother, local,
                            (struct smoothing){runs.count[run], .reverse = run % 2 == 1},
                            smoothing->r, smoothing->c);
    halo_swap_ghosts(halo, ghosts);
}

void tile_smoothing_start(struct tile_smoothing *smoothing, struct sweep_runs runs,
                          const struct vector *r)
{
    vector_touch(smoothing->r);
    for (int local = 0; local < r->layout->count; local++) {
        if (!pending_tile_is_in(smoothing->pending, local))
            continue;
        struct vector_piece pieces[2];
        vector_copy(vector_piece(smoothing->r, local, &pieces[0]),
                    vector_piece(r, local, &pieces[1]));
        if (smoothing->no_ghosts)
            sweep_tile(smoothing, runs, local);
        else
            level_smooth_in_runs(smoothing->level, runs, true, smoothing->r, smoothing->c);
        pending_send(smoothing->pending, local, smoothing->c, NULL);
    }
}
