/* The operator of a structured level, laid out as codelets/structured/job.h says. */
#ifndef STARMG_ASSEMBLY_STRUCTURED_COEFFICIENTS_H
#define STARMG_ASSEMBLY_STRUCTURED_COEFFICIENTS_H

#include "assembly/structured/source.h"
#include "codelets/structured/job.h"

/* Its points never reach along an axis of one cell. */
struct form {
    uint32_t points;
    bool symmetric;
    enum precision precision;
};

struct coefficients {
    const struct tiled_grid *grid;
    struct form form;
    struct tiled_grid fields; /* the grid with a row for each field, for halos and moves */
    struct vector *values;
};

static inline struct job form_job(struct form form, enum stencil_kernel kernel)
{
    return (struct job){.kernel = kernel,
                        .precision = form.precision,
                        .points = form.points,
                        .symmetric = form.symmetric};
}

struct form form_of_source(const struct stencil_source *source, enum precision precision);

/* The cells of a colour set as a grid, each in the tile where it was, so tiles may be empty. */
starmg_status colour_set_grid_create(const struct tiled_grid *grid, struct colour_set colour_set,
                                     struct tiled_grid *part);

/* The values are not initialised. */
starmg_status coefficients_create(const struct tiled_grid *grid, struct form form,
                                  struct coefficients *coefficients);
void coefficients_destroy(struct coefficients *coefficients);

/* From a source of their form. Collective. */
starmg_status coefficients_take(struct coefficients *coefficients,
                                const struct stencil_source *source);

/* For at most so many cells from `first` on, within their line: writes the row sum, and the size of
 * its diagonal or of one of its couplings, in turn from cell to cell. Returns how many. */
int64_t coefficients_sample(const struct coefficients *coefficients, int local, int64_t first,
                            int64_t most, double *size, double *sum);

int64_t coefficients_nonzeros(const struct coefficients *coefficients);

/* A row_source's function, for a struct coefficients. */
int coefficients_row(const void *context, int local, int32_t place, int64_t *columns,
                     double *values);

/* One ghost along each of these axes, for vectors on a grid. Collective. */
starmg_status ghost_layer_create(const struct tiled_grid *grid, unsigned axes,
                                 enum precision precision, struct box_halo *halo);

/* r = b - A x on the cells of a colour set alone. Without a halo for it, x is 0. */
void coefficients_residual(const struct coefficients *coefficients, struct colour_set colour_set,
                           const struct box_halo *halo, const struct vector *b,
                           const struct vector *x, struct vector *r);

#endif
