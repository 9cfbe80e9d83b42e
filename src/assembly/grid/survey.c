#include "assembly/grid/survey.h"
#include "codelets/dispatch.h"
#include "codelets/grid/logarithm.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <float.h>
#include <math.h>

/* Maxima, so that tiles and ranks combine alike. */
enum { MOST, LEAST_NEGATED, SHIFT, EXCESS, MAXIMA = EXCESS + AXES * AXES };

struct tally {
    double maxima[MAXIMA];
    int64_t sums[AXES];
};

struct surveying {
    const struct mesh *mesh;
    struct tally *tallies;
};

DEFINE_DOUBLE_KERNEL_DISPATCH(logarithm_kernels)

static void raise_to(double *maximum, double value)
{
    *maximum = value > *maximum ? value : *maximum;
}

static const double *field_on(const struct mesh *mesh, int field, int local)
{
    const int holder = mesh->holder[field];
    return holder == CONSTANT_FIELD ? NULL : mesh->values[holder]->tiles[local].data;
}

static starmg_status refuse(const struct mesh *mesh, int field, int local, int64_t place)
{
    char cell[96];
    mesh_describe(mesh, unknown_name(mesh->grid.layout->first_tile + local, (int32_t)place), cell,
                  sizeof cell);
    return fail(STARMG_BAD_INPUT, "the %s of %s is %g, but must be finite and %s",
                field == FIELD_SHIFT ? "shift" : "coefficient", cell,
                field_on(mesh, field, local)[place],
                field == FIELD_SHIFT ? "not negative" : "positive");
}

static struct log_range log_range(const double *a, const double *b, int64_t count)
{
    return logarithm_kernels()->range(a, b, count, INT32_MAX);
}

static starmg_status survey_row(const struct mesh *mesh, int field, int local,
                                const struct box *box, int64_t start, struct tally *tally)
{
    const double *row = field_on(mesh, field, local) + start;
    const int64_t count = box->count[X];
    const struct log_range range = log_range(row, NULL, count);
    const int32_t least = range.least, most = range.most;
    for (int64_t i = 0; (least < LOG_UNIT || most >= LOG_OF_INFINITY) && i < count; i++)
        if (!(row[i] >= DBL_MIN && row[i] <= DBL_MAX))
            return refuse(mesh, field, local, start + i);
    raise_to(&tally->maxima[MOST], most);
    raise_to(&tally->maxima[LEAST_NEGATED], -least);
    tally->sums[field] += range.sum;
    return STARMG_OK;
}

static void compare_axes(const struct mesh *mesh, int local, int a, int b, struct tally *tally)
{
    const double *first = field_on(mesh, a, local);
    const double *second = field_on(mesh, b, local);
    struct log_range range = {0};
    if (first && first != second)
        range = log_range(first, second, mesh->grid.layout->length[local]);
    else if (!first && second)
        return;
    const double offset =
        (first ? 0 : log_of(mesh->constant[a])) - (second ? 0 : log_of(mesh->constant[b]));
    raise_to(&tally->maxima[EXCESS + AXES * a + b], range.most + offset);
    raise_to(&tally->maxima[EXCESS + AXES * b + a], -range.least - offset);
}

static starmg_status survey_tile(void *context, int local)
{
    const struct surveying *surveying = context;
    const struct mesh *mesh = surveying->mesh;
    struct tally *tally = &surveying->tallies[local];
    const struct box box = tiled_grid_box(&mesh->grid, local);
    const int64_t size = box_size(&box);
    for (int axis = X; axis < AXES; axis++)
        for (int64_t start = 0; mesh->holder[axis] == axis && start < size; start += box.count[X])
            TRY(survey_row(mesh, axis, local, &box, start, tally));
    for (int a = X; a < AXES; a++)
        for (int b = X; b < AXES; b++)
            if (a < b || mesh->holder[b] == CONSTANT_FIELD)
                compare_axes(mesh, local, a, b, tally);
    const double *shift = field_on(mesh, FIELD_SHIFT, local);
    for (int64_t i = 0; shift && i < size; i++) {
        if (!(shift[i] >= 0 && shift[i] <= DBL_MAX))
            return refuse(mesh, FIELD_SHIFT, local, i);
        raise_to(&tally->maxima[SHIFT], shift[i]);
    }
    return STARMG_OK;
}

static starmg_status count_all(const struct mesh *mesh, struct tally *tallies, struct tally *total)
{
    const struct layout *layout = mesh->grid.layout;
    for (int i = 0; i < MAXIMA; i++)
        total->maxima[i] = i == SHIFT ? 0 : -INFINITY;
    for (int local = 0; local < layout->count; local++)
        tallies[local] = *total;
    TRY(phase_run(layout->team, "grid_survey", layout->count, survey_tile,
                  &(struct surveying){mesh, tallies}));
    for (int local = 0; local < layout->count; local++) {
        for (int i = 0; i < MAXIMA; i++)
            raise_to(&total->maxima[i], tallies[local].maxima[i]);
        for (int axis = X; axis < AXES; axis++)
            total->sums[axis] += tallies[local].sums[axis];
    }
    TRY(team_max(layout->team, total->maxima, MAXIMA));
    return team_sum(layout->team, total->sums, AXES);
}

starmg_status mesh_survey(const struct mesh *mesh, struct survey *survey)
{
    struct tally total = {0};
    struct tally *tallies = NULL;
    TRY(ALLOCATE(tallies, mesh->grid.layout->count));
    const starmg_status status = count_all(mesh, tallies, &total);
    memory_free(tallies);
    TRY(status);

    for (int a = X; a < AXES; a++) {
        const int holder = mesh->holder[a];
        if (holder == CONSTANT_FIELD) {
            survey->typical_k[a] = mesh->constant[a];
            raise_to(&total.maxima[MOST], log_of(mesh->constant[a]));
            raise_to(&total.maxima[LEAST_NEGATED], -log_of(mesh->constant[a]));
        } else {
            const double mean = (double)total.sums[holder] / (double)mesh->grid.layout->unknowns;
            survey->typical_k[a] = exp2((mean * (1 << 12) - LOG_OF_ONE) / LOG_UNIT);
        }
        for (int b = X; b < AXES; b++)
            survey->excess[a][b] =
                a == b ? 1 : exp2(total.maxima[EXCESS + AXES * a + b] / LOG_UNIT);
    }
    survey->contrast = exp2((total.maxima[MOST] + total.maxima[LEAST_NEGATED]) / LOG_UNIT);
    survey->largest_shift = mesh->holder[FIELD_SHIFT] == CONSTANT_FIELD
                                ? mesh->constant[FIELD_SHIFT]
                                : total.maxima[SHIFT];
    return STARMG_OK;
}
