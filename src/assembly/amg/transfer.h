/* The prolongation from a coarser level, whose transpose restricts. All calls are collective on the
 * fine level's team. */
#ifndef STARMG_ASSEMBLY_AMG_TRANSFER_H
#define STARMG_ASSEMBLY_AMG_TRANSFER_H

#include "assembly/amg/splitting.h"
#include "data/halo.h"

/* Weights are multiples of its inverse, so that a row that should sum to 1 does so exactly, and a
 * constant null vector reaches the coarsest level without rounding. */
static const double WEIGHT_QUANTA = 1 << 20;

/* The coarse unknowns that a fine tile refers to: first the `own` that it brought, which are
 * consecutive in one coarse tile, and then those of other fine tiles. */
struct coarse_window {
    int32_t own;
    int64_t first_name;
    struct names foreign;
};

/* Zeros follow the last row, so that memory can be asked for early. */
enum { TRANSPOSED_OVERREAD = 16 };

/* A fine tile's P^T without its zeros: a row for each column of the window. */
struct transposed {
    int64_t *start;
    struct weight *weights;
};

struct transfer {
    const struct layout *fine, *coarse;
    /* Of each local fine tile. The rows of its ghosts follow its own. */
    struct prolongation *prolongations;
    struct coarse_window *windows;
    int block_size;                /* of their blocks, or 0 */
    struct transposed *transposed; /* while products need it */
    enum precision precision;      /* of the slices */
    bool is_shed;                  /* `weights` has only the rows of the ghosts */
};

static inline int64_t window_name(const struct coarse_window *window, int32_t column)
{
    return column < window->own ? window->first_name + column
                                : window->foreign.name[column - window->own];
}

/* With empty windows and no weights. Not collective. */
starmg_status transfer_begin(const struct layout *fine, const struct layout *coarse,
                             struct transfer **transfer);

/* Names the coarse unknowns and fills in the lengths of `coarse`, each of whose tiles takes those
 * of consecutive fine tiles. There are no weights yet. */
starmg_status transfer_create(const struct splitting *splitting, struct layout *coarse,
                              struct transfer **transfer);
void transfer_destroy(struct transfer *transfer);

/* In a phase: empty rows for a tile and its ghosts, and room for `count` blocks. */
starmg_status block_weights_begin(struct block_weights *blocks, int size,
                                  const struct rows_tile *tile, int64_t count);
starmg_status block_weights_resize(struct block_weights *blocks, int64_t count);
void block_weights_free(struct block_weights *blocks);

struct named_weight {
    int64_t name;
    double value;
};

/* In a phase: gives a row its weights, the largest first, which may widen the tile's window. */
starmg_status transfer_set_row(const struct transfer *transfer, int local, int32_t row,
                               const struct named_weight *named);

/* Copies the rows that other tiles have as ghosts, which may widen their windows. */
starmg_status transfer_share(struct transfer *transfer, const struct rows *fine);

/* Once the weights are final. These do nothing for a transfer in blocks, and are not collective.
 * Packing needs the transpose. Shedding then frees that and all weights that the slices hold, until
 * the next transpose. */
starmg_status transfer_transpose(struct transfer *transfer, const struct rows *fine);
starmg_status transfer_pack(struct transfer *transfer, enum precision precision);
starmg_status transfer_shed(struct transfer *transfer, const struct rows *fine);
void transfer_drop_transpose(struct transfer *transfer);

/* The windows of coarse vectors during a solve. */
starmg_status transfer_halo(const struct transfer *transfer, enum precision precision,
                            struct halo **halo);

/* From C-points, with at most `width` weights a row: by multipass, and by smoothed aggregation. */
starmg_status interpolate_classical(const struct splitting *splitting, int width,
                                    struct transfer *transfer);
starmg_status interpolate_smoothed(const struct splitting *splitting, int width,
                                   struct transfer *transfer);

/* From aggregates: a row takes its aggregate's value. */
starmg_status interpolate_constant(const struct splitting *splitting, struct transfer *transfer);

/* ---- Their steps ---- */

struct interpolation_pass {
    enum row_role first, last; /* of the rows that it sets */
    enum row_role source;      /* the last role of the neighbours that they use */
    double least;              /* times a row's least strong coupling: the least that it uses */
    bool whole;                /* the weights sum to 1, whatever the row sum */
    double damping;            /* if not 0, a Jacobi step of this length from the tentative P */
};

/* C-points, or the members of aggregates, take their coarse unknown's value. */
starmg_status interpolation_seed(const struct splitting *splitting, int width,
                                 struct transfer *transfer);
starmg_status interpolation_apply(const struct splitting *splitting, struct interpolation_pass pass,
                                  int width, struct transfer *transfer);

/* The seed, and a pass for each kind of F-point. */
starmg_status interpolate_multipass(const struct splitting *splitting, int width, bool whole,
                                    struct transfer *transfer);

/* P^T A P on the transfer's coarse layout, not yet connected or counted. Its pattern depends on the
 * pattern of A and not on its values. The transfer has its transpose. Collective on the fine
 * level's team. */
starmg_status galerkin_product(const struct rows *fine, const struct transfer *transfer,
                               struct rows **coarse);

#endif
