#include "assembly/structured/lines.h"
#include "codelets/vector/operations.h"
#include "runtime/memory.h"

static int64_t pitch_of(const struct job *job)
{
    const struct box part = colour_set_box(job->colour_set, &job->box);
    return lines_pitch(&part, job->axis);
}

static int64_t solution_length(const struct job *job)
{
    return job->box.count[job->axis] * pitch_of(job);
}

static int64_t factors_length(const struct job *job)
{
    return (lines_are_joined(job->tiling, job->axis) ? CHAIN_ARRAYS : CHAIN_BEFORE) *
           solution_length(job);
}

static int64_t joins_length(const struct job *job)
{
    return (JOIN_LAST * job->tiling->count[job->axis] + 1) * pitch_of(job);
}

static int64_t ends_length(const struct job *job)
{
    return (job->kernel == KERNEL_FACTOR_LINES ? FACTOR_ENDS : SOLVE_ENDS) * pitch_of(job);
}

static starmg_status link_pieces(const struct tiled_grid *grid, int axis, const struct layout *ends,
                                 struct links *links, int64_t *lengths)
{
    const struct tiling *tiling = grid->tiling;
    for (int local = 0; local < ends->count; local++) {
        const struct box box = tiled_grid_box(grid, local);
        const int64_t length = ends->length[local];
        int place[AXES];
        for (int each = X; each < AXES; each++)
            place[each] = tiling_place(tiling, each, box.first[each]);
        lengths[local] = tiling->count[axis] * length;
        for (place[axis] = 0; length > 0 && place[axis] < tiling->count[axis]; place[axis]++)
            TRY(links_add(links, (struct link){tiling_number(tiling, place), local,
                                               selection_run(0, length),
                                               selection_run(place[axis] * length, length)}));
    }
    return STARMG_OK;
}

static starmg_status create_ends(const struct tiled_grid *grid, struct job job,
                                 struct line_ends *ends)
{
    TRY(job_store_create(grid, job, ends_length, &ends->own));
    const struct layout *layout = ends->own.layout;
    struct links links = {0};
    int64_t *lengths = NULL;
    TRY(ALLOCATE(lengths, layout->count));
    starmg_status status = link_pieces(grid, job.axis, layout, &links, lengths);
    if (status == STARMG_OK)
        status = halo_create(layout, layout, lengths, job.precision, links.items, links.count,
                             &ends->all);
    FREE_ALL(links.items, lengths);
    return status;
}

static void destroy_ends(struct line_ends *ends)
{
    halo_destroy(ends->all);
    job_store_destroy(&ends->own);
}

starmg_status lines_create(const struct coefficients *coefficients, int axis,
                           struct colour_set colour_set, struct lines *lines)
{
    const struct tiled_grid *grid = coefficients->grid;
    lines->coefficients = coefficients;
    lines->job = form_job(coefficients->form, KERNEL_BEGIN_LINES);
    lines->job.axis = axis;
    lines->job.colour_set = colour_set;
    TRY(job_store_create(grid, lines->job, factors_length, &lines->factors));
    TRY(job_store_create(grid, lines->job, solution_length, &lines->solution));
    /* The lanes beyond the last line are computed with the others. */
    vector_fill(lines->solution.vector, 0);
    if (!lines_are_joined(grid->tiling, axis))
        return STARMG_OK;
    TRY(job_store_create(grid, lines->job, joins_length, &lines->joins));
    return create_ends(grid, lines->job, &lines->ends);
}

void lines_destroy(struct lines *lines)
{
    destroy_ends(&lines->ends);
    job_store_destroy(&lines->joins);
    job_store_destroy(&lines->solution);
    job_store_destroy(&lines->factors);
}

static void factor(const struct lines *lines, struct job job, const struct line_ends *ends)
{
    const struct tiled_grid *grid = lines->coefficients->grid;
    job_submit(
        grid, job,
        (struct operands){
            .read[SLOT_OPERATOR] = lines->coefficients->values,
            .written = {[SLOT_OUT] = lines->factors.vector, [SLOT_ENDS] = ends->own.vector}});
    if (!ends->all)
        return;
    job.kernel = KERNEL_FACTOR_JOINS;
    job_submit(grid, job,
               (struct operands){.read[SLOT_IN] = halo_fill(ends->all, ends->own.vector),
                                 .written[SLOT_JOINS] = lines->joins.vector});
    tasks_wait();
}

starmg_status lines_fill(struct lines *lines)
{
    struct job job = lines->job;
    job.kernel = KERNEL_FACTOR_LINES;
    struct line_ends ends = {0};
    const starmg_status status =
        lines->ends.all ? create_ends(lines->coefficients->grid, job, &ends) : STARMG_OK;
    if (status == STARMG_OK)
        factor(lines, job, &ends);
    destroy_ends(&ends);
    return status;
}

void lines_relax(const struct lines *lines, double omega, const struct box_halo *halo,
                 const struct vector *b, struct vector *x)
{
    const struct tiled_grid *grid = lines->coefficients->grid;
    struct job job = lines->job;
    job.omega = omega;
    job.from_zero = !halo;
    struct operands operands = {.read = {[SLOT_OPERATOR] = lines->coefficients->values,
                                         [SLOT_FACTORS] = lines->factors.vector,
                                         [SLOT_B] = b},
                                .written = {[SLOT_X] = x,
                                            [SLOT_OUT] = lines->solution.vector,
                                            [SLOT_ENDS] = lines->ends.own.vector},
                                .halo = halo,
                                .halo_slot = SLOT_X};
    job_submit(grid, job, operands);
    if (!lines->ends.all)
        return;
    job.kernel = KERNEL_END_LINES;
    job_submit(
        grid, job,
        (struct operands){.read = {[SLOT_FACTORS] = lines->factors.vector,
                                   [SLOT_IN] = halo_fill(lines->ends.all, lines->ends.own.vector)},
                          .written = {[SLOT_JOINS] = lines->joins.vector,
                                      [SLOT_X] = x,
                                      [SLOT_OUT] = lines->solution.vector}});
}
