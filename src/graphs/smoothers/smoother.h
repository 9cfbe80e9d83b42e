/* Smoothers as objects, so that any fits any level that has what it needs: a relaxation step, or
 * rows. A new one is a file with its smoother_type, and a row in table.h. */
#ifndef STARMG_GRAPHS_SMOOTHERS_SMOOTHER_H
#define STARMG_GRAPHS_SMOOTHERS_SMOOTHER_H

#include "assembly/sparse/subdomain_map.h"
#include "data/async_halo.h"
#include "graphs/level.h"

struct rows;

struct smoother_request {
    double omega;
    int repeats; /* multiplies the sweeps that a cycle asks for */
    int depth;   /* of the level */
    int overlap;
    struct subdomain_request subdomains;
    struct starpu_codelet *codelet; /* the application's */
    void *context;
};

/* The first member of each type's own structure. */
struct smoother {
    const struct smoother_type *type;
    struct level *level;
    double omega;
    int repeats;
    struct smoother *inner; /* that it wraps, and is destroyed with; or NULL */
};

/* Over this rank's tiles. */
struct sweep_tally {
    int64_t least, most;
    struct staleness staleness;
};

/* All of it is optional. Without `smooth`, a smoother is plain: it makes the level's own sweeps. */
struct smoother_type {
    enum relaxation relaxation;
    double (*weight)(const struct smoother *smoother, int sweeps, int index); /* or else omega */
    bool is_polynomial; /* its sweeps belong together, so a tile makes them on one halo */
    bool needs_bound;   /* on the spectrum of rows that are not dominant */
    bool has_no_adjoint;
    bool is_nonlinear; /* and waits for sums over its level */

    /* Takes its place where sub-domains are given, or the level lacks its relaxation. */
    const struct smoother_type *in_subdomains;

    size_t bytes; /* of its structure */
    /* Both are collective. With `fill`, the level's operator is now `gain` times these rows. */
    starmg_status (*create)(struct smoother *smoother, const struct smoother_request *request);
    starmg_status (*fill)(struct smoother *smoother, const struct rows *rows, double gain);
    void (*destroy)(struct smoother *smoother);

    /* As level_smooth, for at least one sweep; and on one tile, as a level's relax_tile. */
    void (*smooth)(struct smoother *smoother, struct smoothing smoothing, const struct vector *b,
                   struct vector *x);
    void (*smooth_tile)(struct smoother *smoother, int local, struct smoothing smoothing,
                        const struct vector *b, struct vector *x);

    /* Since the last call, for one that does not make just the sweeps that were `asked`. */
    struct sweep_tally (*take_tally)(struct smoother *smoother, int64_t asked);
};

/* Becomes the level's smoother, also on failure, and wraps any that it had. Collective. */
starmg_status smoother_create(const struct smoother_type *type,
                              const struct smoother_request *request, struct level *level);
void smoother_destroy(struct smoother *smoother);

static inline bool smoother_is_plain(const struct smoother *smoother)
{
    return !smoother->type->smooth;
}

static inline struct smoother *smoother_innermost(struct smoother *smoother)
{
    return smoother->inner ? smoother_innermost(smoother->inner) : smoother;
}

/* Whether it can smooth single tiles, as relaxed dependencies need. */
bool smoother_has_tiles(const struct smoother *smoother);

void smoother_apply(struct smoother *smoother, struct smoothing smoothing, const struct vector *b,
                    struct vector *x);
void smoother_apply_tile(struct smoother *smoother, int local, struct smoothing smoothing,
                         const struct vector *b, struct vector *x);
struct sweep_tally smoother_take_tally(struct smoother *smoother, int64_t asked);

/* The level's own sweeps with strict dependencies, whatever its smoother is. */
void level_sweep(struct level *level, struct smoothing smoothing, const struct vector *b,
                 struct vector *x);

/* Of sweep `index` among so many of those. */
double sweep_weight(const struct level *level, int sweeps, int index);

/* Of Jacobi step `index` in the polynomial that damps the eigenvalues from `lowest` to 2. */
double chebyshev_weight(double lowest, int degree, int index);

#endif
