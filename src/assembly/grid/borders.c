#include "assembly/grid/survey.h"
#include "codelets/grid/logarithm.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <math.h>

/* Rediscretising with mean coefficients copes with lower jumps. */
enum { LEAST_JUMP = 3 * LOG_UNIT };

/* Each tile keeps the highest step at each of its planes, along x, y and z in turn. */
struct stepping {
    const struct mesh *mesh;
    int64_t room; /* for each tile */
    int32_t *steps;
    int64_t *jumps; /* of each tile: its faces across y and z at which K jumps */
};

/* Returns whether the rows are equal. */
static bool compare_rows(const double *row, const double *before, int64_t count, int32_t limit,
                         int32_t *highest, int64_t *jumps)
{
    if (memcmp(row, before, (size_t)count * sizeof *row) == 0)
        return true;
    const struct log_range range = logarithm_kernels()->range(row, before, count, LEAST_JUMP);
    raise_step(highest, range.most > 1 ? range.most : 1, limit);
    raise_step(highest, -range.least, limit);
    *jumps += limit > LEAST_JUMP ? range.beyond : 0;
    return false;
}

static void step_through(const struct view *view, int32_t limit, int32_t *steps, int64_t *jumps)
{
    const struct window *window = view->window;
    const struct box *box = &window->box;
    const int64_t count = box->count[X];
    int32_t *along_y = steps + count, *along_z = along_y + box->count[Y];
    for (int64_t k = box->first[Z]; k < box_end(box, Z); k++)
        for (int64_t j = box->first[Y]; j < box_end(box, Y); j++) {
            const double *row = view_row(view, -1, j, k);
            bool known = false;
            if (j > window->reach.first[Y])
                known = compare_rows(row, view_row(view, window_region(window, j - 1, k), j - 1, k),
                                     count, limit, &along_y[j - box->first[Y]], jumps) &&
                        j > box->first[Y];
            if (k > window->reach.first[Z])
                known |=
                    compare_rows(row, view_row(view, window_region(window, j, k - 1), j, k - 1),
                                 count, limit, &along_z[k - box->first[Z]], jumps) &&
                    k > box->first[Z];
            if (!known)
                logarithm_kernels()->raise_steps(row, count, limit, steps);
            const int64_t ghosts = window->regions[LOW_X].count[X];
            if (ghosts > 0) {
                const double *before = view_row(view, LOW_X, j, k);
                raise_step(steps, step_between(row[0], before[ghosts - 1]), limit);
            }
        }
}

static starmg_status step_through_tile(void *context, int local)
{
    const struct stepping *stepping = context;
    const struct mesh *mesh = stepping->mesh;
    for (int field = 0; field < FIELDS; field++) {
        if (mesh->holder[field] != field)
            continue;
        const struct field_view values = mesh_view(mesh, field, local);
        /* A jump in the shift does not count. */
        step_through(&values.view, field == FIELD_SHIFT ? 1 : INT32_MAX,
                     stepping->steps + local * stepping->room, &stepping->jumps[local]);
    }
    return STARMG_OK;
}

/* `highest` has the planes of all three axes. */
static starmg_status find_steps(struct mesh *mesh, struct stepping *stepping, double *highest)
{
    const struct layout *layout = mesh->grid.layout;
    for (int local = 0; local < layout->count; local++) {
        const struct box box = tiled_grid_box(&mesh->grid, local);
        const int64_t planes = box.count[X] + box.count[Y] + box.count[Z];
        stepping->room = planes > stepping->room ? planes : stepping->room;
    }
    TRY(ALLOCATE_ZEROED(stepping->steps, layout->count * stepping->room));
    TRY(ALLOCATE_ZEROED(stepping->jumps, layout->count));
    /* The system's stencil needs this depth next. */
    TRY(mesh_reach(mesh, 2));
    mesh_share(mesh);
    TRY(phase_run(layout->team, "grid_borders", layout->count, step_through_tile, stepping));
    for (int local = 0; local < layout->count; local++) {
        const struct box box = tiled_grid_box(&mesh->grid, local);
        const int32_t *step = stepping->steps + local * stepping->room;
        double *planes = highest;
        for (int axis = X; axis < AXES; planes += mesh->axes[axis++].cells)
            for (int64_t plane = box.first[axis]; plane < box_end(&box, axis); plane++)
                planes[plane] = fmax(planes[plane], *step++);
    }
    return STARMG_OK;
}

static void set_borders(struct mesh *mesh, const double *highest, bool again, struct survey *survey)
{
    for (struct axis *axis = mesh->axes; axis < mesh->axes + AXES; axis++)
        for (int64_t plane = 0; plane < axis->cells; plane++, highest++) {
            const enum border before = axis->borders[plane];
            const double ratio = exp2(*highest / LOG_UNIT);
            const bool alike = *highest == 0 && (!again || before == BORDER_ALIKE);
            axis->borders[plane] = alike                   ? BORDER_ALIKE
                                   : *highest > LEAST_JUMP ? BORDER_JUMP
                                                           : BORDER_SMOOTH;
            survey->jump = fmax(survey->jump, ratio);
            survey->has_jumps |= *highest > LEAST_JUMP;
            survey->rows_changed |= again && before == BORDER_ALIKE && !alike;
            survey->jumps_changed |= again && (before == BORDER_JUMP) != (*highest > LEAST_JUMP);
        }
}

static starmg_status count_jumps(const struct stepping *stepping, struct survey *survey)
{
    const struct layout *layout = stepping->mesh->grid.layout;
    int64_t jumps = 0;
    for (int local = 0; local < layout->count; local++)
        jumps += stepping->jumps[local];
    TRY(team_sum(layout->team, &jumps, 1));
    survey->roughness = (double)jumps / (double)layout->unknowns;
    return STARMG_OK;
}

starmg_status mesh_survey_borders(struct mesh *mesh, bool again, struct survey *survey)
{
    survey->jump = 1;
    survey->roughness = 0;
    survey->has_jumps = survey->rows_changed = survey->jumps_changed = false;
    if (!mesh_varies(mesh))
        return STARMG_OK;
    const int64_t planes = mesh->axes[X].cells + mesh->axes[Y].cells + mesh->axes[Z].cells;
    struct stepping stepping = {.mesh = mesh};
    double *highest = NULL;
    TRY(ALLOCATE_ZEROED(highest, planes));
    starmg_status status = find_steps(mesh, &stepping, highest);
    if (status == STARMG_OK)
        status = team_max(mesh->grid.layout->team, highest, (int)planes);
    if (status == STARMG_OK)
        set_borders(mesh, highest, again, survey);
    if (status == STARMG_OK && survey->has_jumps)
        status = count_jumps(&stepping, survey);
    FREE_ALL(stepping.jumps, stepping.steps, highest);
    return status;
}
