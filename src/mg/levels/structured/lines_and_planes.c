#include "mg/levels/structured/lines_and_planes.h"
#include "mg/levels/structured/structured_level.h"
#include "runtime/memory.h"

/* Three directions of lines, in four colours each. */
enum { MOST_COLOURS = 12 };

/* Damps the upper half of the frequencies across the planes evenly. */
static const double jacobi_omega = 2.0 / 3;

static starmg_status create_planes(const struct coefficients *coefficients,
                                   const struct method *method, struct zebra *colour)
{
    struct planes *planes = &colour->planes;
    struct form form = coefficients->form;
    form.points = points_without(form.points, ~colour->axes);
    TRY(colour_set_grid_create(coefficients->grid, colour->colour_set, &planes->aligned));
    TRY(subgrid_create(&planes->aligned, form, method, false, &planes->subgrid));
    const struct layout *layout = planes->subgrid.grid.layout;
    TRY(vector_create(layout, form.precision, &planes->b));
    return vector_create(layout, form.precision, &planes->x);
}

/* The colour of the coarse cells comes first. With two axes across, the colours of a chequer follow
 * each other. */
static starmg_status add_direction(const struct recipe *recipe, const struct method *method,
                                   unsigned axes, struct blocks *blocks)
{
    const struct coefficients *coefficients = blocks->coefficients;
    unsigned across = points_axes(coefficients->form.points) & ~axes;
    double omega = method->omega;
    for (int axis = X; axis < AXES; axis++)
        if (set_has(across, axis) &&
            coefficients->grid->tiling->cells[axis] < recipe->critical[axis]) {
            across &= ~(1U << axis);
            omega *= jacobi_omega;
        }
    const unsigned lower = across & -across;
    const unsigned odd[] = {0, across, lower, across - lower};
    for (int n = 0; n < 1 << set_size(across); n++) {
        struct zebra *colour = &blocks->colours[blocks->count++];
        *colour = (struct zebra){.axes = axes, .colour_set = {across, odd[n]}, .omega = omega};
        TRY(set_size(axes) == 1 ? lines_create(coefficients, __builtin_ctz(axes),
                                               colour->colour_set, &colour->lines)
                                : create_planes(coefficients, method, colour));
    }
    return STARMG_OK;
}

starmg_status blocks_create(const struct coefficients *coefficients, const struct recipe *recipe,
                            const struct method *method, unsigned axes, int size,
                            struct blocks *blocks)
{
    blocks->coefficients = coefficients;
    TRY(ALLOCATE(blocks->colours, MOST_COLOURS));
    for (unsigned some = 1; some < 1U << AXES; some++)
        if ((some & ~axes) == 0 && set_size(some) == size)
            TRY(add_direction(recipe, method, some, blocks));
    return STARMG_OK;
}

void blocks_destroy(struct blocks *blocks)
{
    for (int n = 0; n < blocks->count; n++) {
        struct planes *planes = &blocks->colours[n].planes;
        cycle_destroy(planes->cycle);
        hierarchy_destroy(planes->levels);
        vector_destroy(planes->b);
        vector_destroy(planes->x);
        subgrid_destroy(&planes->subgrid);
        tiled_grid_destroy(&planes->aligned);
        lines_destroy(&blocks->colours[n].lines);
    }
    memory_free(blocks->colours);
}

struct extraction {
    const struct coefficients *from;
    struct colour_set colour_set;
};

static starmg_status extract(void *context, struct coefficients *planes)
{
    const struct extraction *extraction = context;
    const struct coefficients *from = extraction->from;
    struct job job = form_job(from->form, KERNEL_EXTRACT);
    job.colour_set = extraction->colour_set;
    job.out_points = planes->form.points;
    /* Couplings that leave the plane stay on the diagonal, and so join the sum. */
    job.summed = ~job.out_points | 1U << CENTRE;
    job_submit(from->grid, job,
               (struct operands){.read[SLOT_OPERATOR] = from->values,
                                 .written[SLOT_OUT] = planes->values});
    return STARMG_OK;
}

struct plane_filling {
    struct planes *planes;
    struct stage stage;
};

/* Within planes, the later axis is halved and zebra lines run along the other. */
static starmg_status fill_planes(void *context)
{
    struct planes *planes = ((struct plane_filling *)context)->planes;
    struct stage *stage = &((struct plane_filling *)context)->stage;
    if (stage->refilled)
        return hierarchy_descend(stage, STARMG_OK);
    const struct recipe recipe = {AXES, .semi_axis = Z, .block_axes = 1, .in_planes = true};
    TRY(hierarchy_descend(stage,
                          structured_level_create(&planes->subgrid.coefficients, recipe, stage)));
    return cycle_create(planes->levels, MULTIPLICATIVE, &planes->cycle);
}

starmg_status blocks_fill(struct blocks *blocks, const struct stage *stage)
{
    struct plane_filling filling = {
        .stage = {stage->setup, stage->method, 1, 1, .refilled = stage->refilled}};
    struct method *within = &filling.stage.method;
    within->omega = 1;
    within->cycle = CHOOSE_V;
    within->coarsening = COARSENING_SEMI_Z;
    within->dependencies = DEPENDENCIES_STRICT;
    for (struct zebra *colour = blocks->colours; colour < blocks->colours + blocks->count;
         colour++) {
        struct planes *planes = &colour->planes;
        if (set_size(colour->axes) == 1) {
            TRY(lines_fill(&colour->lines));
            continue;
        }
        TRY(subgrid_fill(&planes->subgrid, extract,
                         &(struct extraction){blocks->coefficients, colour->colour_set}));
        filling.planes = planes;
        filling.stage.level = &planes->levels;
        TRY(team_delegate(planes->aligned.layout->team, planes->subgrid.grid.layout->team,
                          fill_planes, &filling));
    }
    return STARMG_OK;
}

static void relax_planes(const struct coefficients *coefficients, const struct zebra *colour,
                         const struct box_halo *halo, const struct vector *b, struct vector *x)
{
    const struct planes *planes = &colour->planes;
    const struct redistribution *redistribution = &planes->subgrid.redistribution;
    coefficients_residual(coefficients, colour->colour_set, halo, b, x,
                          redistribution_begin(redistribution, planes->b));
    redistribution_end(redistribution, planes->b);
    if (planes->cycle)
        cycle_submit(planes->cycle,
                     (struct cycle_plan){SHAPE_V, 1, 1, .mirrored = true, .is_nested = true},
                     planes->b, planes->x, NULL);
    vector_touch(planes->x);
    struct job job = form_job(coefficients->form, KERNEL_CORRECT);
    job.colour_set = colour->colour_set;
    job.omega = colour->omega;
    job.from_zero = !halo;
    job_submit(coefficients->grid, job,
               (struct operands){.read[SLOT_IN] = subgrid_fetch(&planes->subgrid, planes->x),
                                 .written[SLOT_X] = x});
}

void blocks_relax(const struct blocks *blocks, int n, const struct box_halo *halo,
                  const struct vector *b, struct vector *x)
{
    const struct zebra *colour = &blocks->colours[n];
    if (set_size(colour->axes) == 1)
        lines_relax(&colour->lines, colour->omega, halo, b, x);
    else
        relax_planes(blocks->coefficients, colour, halo, b, x);
}

void blocks_solve_last(const void *blocks, const struct vector *b, struct vector *x)
{
    blocks_relax(blocks, ((const struct blocks *)blocks)->count - 1, NULL, b, x);
}
