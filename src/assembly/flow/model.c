#include "assembly/flow/model.h"
#include "assembly/flow/axes.h"
#include "runtime/memory.h"
#include <math.h>

/* Sampling a profile at the cells' centres explains this much of a difference in flux. */
static const double most_imbalance = 0.02;

static bool covers(const struct flow_wall *wall, const int64_t at[2])
{
    return at[0] >= wall->first[0] && at[0] < wall->first[0] + wall->count[0] &&
           at[1] >= wall->first[1] && at[1] < wall->first[1] + wall->count[1];
}

/* Beside a cell of the finest level. Also gives its area. */
static struct contact sample(const struct flow_model *model, int axis, int side,
                             const int64_t at[2], double *area)
{
    const struct flow_face *face = &model->input->faces[axis][side];
    double point[AXES];
    point[axis] = model->axes[axis]->faces[side * model->axes[axis]->cells];
    *area = 1;
    for (int which = 0; which < 2; which++) {
        const double *faces = &model->axes[face_axis(axis, which)]->faces[at[which]];
        point[face_axis(axis, which)] = (faces[0] + faces[1]) / 2;
        *area *= faces[1] - faces[0];
    }
    int wall = face->wall_count - 1;
    while (wall >= 0 && !covers(&face->walls[wall], at))
        wall--;
    const double *given = wall >= 0 ? face->walls[wall].velocity : face->velocity;
    struct contact contact = {wall >= 0 || face->kind == STARMG_FLOW_VELOCITY,
                              {given[X], given[Y], given[Z]}};
    if (wall < 0 && face->profile)
        face->profile(face->context, point, contact.velocity);
    if ((2 * side - 1) * contact.velocity[axis] > 0)
        contact.velocity[axis] *= model->balance;
    return contact;
}

/* Adds to the flux that [0] enters and [1] leaves. Every rank walks the face, in one order. */
static starmg_status survey_face(struct flow_model *model, int axis, int side, double flux[2])
{
    int64_t at[2];
    for (at[1] = 0; at[1] < model->axes[face_axis(axis, 1)]->cells; at[1]++)
        for (at[0] = 0; at[0] < model->axes[face_axis(axis, 0)]->cells; at[0]++) {
            double area = 0;
            const struct contact contact = sample(model, axis, side, at, &area);
            const double *velocity = contact.velocity;
            const double speed = hypot(hypot(velocity[X], velocity[Y]), velocity[Z]);
            double bounded = 0;
            for (int component = X; component < AXES; component++)
                bounded =
                    hypot(bounded, model->axes[component]->periodic ? 0 : velocity[component]);
            model->crossing = fmax(model->crossing, bounded);
            if (!isfinite(speed))
                return fail(STARMG_BAD_INPUT,
                            "the profile of face %c%c is not finite beside its cell (%lld, %lld)",
                            "xyz"[axis], "-+"[side], (long long)at[0] + 1, (long long)at[1] + 1);
            model->scales.speed = fmax(model->scales.speed, speed);
            model->drift[axis] += area * velocity[axis];
            flux[(2 * side - 1) * velocity[axis] > 0] += area * fabs(velocity[axis]);
        }
    return STARMG_OK;
}

static starmg_status survey(struct flow_model *model)
{
    double flux[2] = {0}, area = 0;
    bool open = false;
    model->balance = 1;
    for (int axis = X; axis < AXES; axis++)
        for (int side = LOW; !model->axes[axis]->periodic && side < SIDES; side++) {
            const struct flow_axis *fast = model->axes[face_axis(axis, 0)];
            const struct flow_axis *slow = model->axes[face_axis(axis, 1)];
            area += fast->faces[fast->cells] * slow->faces[slow->cells];
            open = open || model->axes[axis]->ends[side] == STARMG_FLOW_OUTFLOW;
            TRY(survey_face(model, axis, side, flux));
        }
    const double excess = fabs(flux[0] - flux[1]);
    if (open || excess <= 1e-15 * model->scales.speed * area)
        return STARMG_OK;
    if (excess > most_imbalance * flux[0])
        return fail(
            STARMG_BAD_INPUT,
            "the given velocities bring in a volume of %g and take out %g: balance them, or "
            "make a face an outflow",
            flux[0], flux[1]);
    model->balance = flux[0] / flux[1];
    return STARMG_OK;
}

static starmg_status check_axis(const struct flow_input *input, int axis)
{
    struct team *team = input->grid.team;
    const struct flow_face *faces = input->faces[axis];
    TRY(team_check_alike(team, input->grid.widths[axis],
                         (size_t)input->grid.cells[axis] * sizeof(double), "widths"));
    for (const struct flow_face *face = faces; face < faces + SIDES; face++) {
        const double setting[] = {face->kind,        face->profile != NULL, face->wall_count,
                                  face->velocity[X], face->velocity[Y],     face->velocity[Z]};
        TRY(team_check_alike(team, setting, sizeof setting, "boundary conditions"));
        if (face->wall_count > 0)
            TRY(team_check_alike(team, face->walls, (size_t)face->wall_count * sizeof *face->walls,
                                 "walls"));
        if (face->kind == STARMG_FLOW_OUTFLOW && input->grid.cells[axis] < 2)
            return fail(STARMG_BAD_INPUT, "an outflow face needs at least 2 cells along %c",
                        "xyz"[axis]);
    }
    if ((faces[LOW].kind == STARMG_FLOW_PERIODIC) != (faces[HIGH].kind == STARMG_FLOW_PERIODIC))
        return fail(STARMG_BAD_INPUT, "only one of the two %c faces is periodic", "xyz"[axis]);
    return STARMG_OK;
}

starmg_status flow_model_create(const struct flow_input *input, struct flow_model *model)
{
    model->input = input;
    TRY(team_check_alike(input->grid.team, &input->viscosity, sizeof input->viscosity,
                         "viscosities"));
    for (int axis = X; axis < AXES; axis++) {
        TRY(check_axis(input, axis));
        TRY(flow_axis_create(input, axis, &model->axes[axis]));
        const struct flow_axis *created = model->axes[axis];
        if (created->cells > 1 || (axis == Z && model->scales.length == 0))
            model->scales.length = fmax(model->scales.length, created->faces[created->cells]);
    }
    TRY(survey(model));
    const double found[] = {model->scales.speed, model->balance, model->drift[X], model->drift[Y],
                            model->drift[Z]};
    TRY(team_check_alike(input->grid.team, found, sizeof found, "profiles"));
    for (int axis = X; axis < AXES; axis++)
        TRY(flow_axis_complete(model->axes[axis], input->viscosity, model->crossing));
    return STARMG_OK;
}

void flow_model_destroy(struct flow_model *model)
{
    for (int axis = X; axis < AXES; axis++)
        flow_axis_destroy(model->axes[axis]);
}

struct box flow_reach(const struct flow_axis *const axes[AXES], const struct box *box)
{
    struct box reach = *box;
    for (int axis = X; axis < AXES; axis++) {
        if (box->count[axis] == axes[axis]->cells)
            continue;
        int64_t first = box->first[axis] - FLOW_DEPTH, end = box_end(box, axis) + FLOW_DEPTH;
        if (!axes[axis]->periodic) {
            first = first < 0 ? 0 : first;
            end = end > axes[axis]->cells ? axes[axis]->cells : end;
        }
        reach.first[axis] = first;
        reach.count[axis] = end - first;
    }
    return reach;
}

/* The mean over the finest cells, so that every level has the same fluxes. */
static struct contact mean_contact(const struct flow_model *model, const struct flow_tile *tile,
                                   int axis, int side, const int64_t cell[AXES])
{
    const int64_t *range[2];
    for (int which = 0; which < 2; which++) {
        const struct flow_axis *along = tile->axes[face_axis(axis, which)];
        range[which] = &along->origin[wrap(cell[face_axis(axis, which)], along->cells)];
    }
    struct contact sum = {0};
    double total = 0, area = 0;
    int64_t at[2];
    for (at[1] = range[1][0]; at[1] < range[1][1]; at[1]++)
        for (at[0] = range[0][0]; at[0] < range[0][1]; at[0]++) {
            const struct contact part = sample(model, axis, side, at, &area);
            total += area;
            sum.grip += area * part.grip;
            for (int component = X; component < AXES; component++)
                sum.velocity[component] += area * part.velocity[component];
        }
    return (struct contact){
        sum.grip / total,
        {sum.velocity[X] / total, sum.velocity[Y] / total, sum.velocity[Z] / total}};
}

static starmg_status create_contacts(const struct flow_model *model, struct flow_tile *tile,
                                     int axis, int side)
{
    struct box layer = tile->reach;
    if (axis_has_unknown_face(tile->axes[axis], layer.first[axis] + side * layer.count[axis]))
        return STARMG_OK;
    layer.count[axis] = 1;
    TRY(ALLOCATE(tile->contacts[axis][side], box_size(&layer)));
    for (int64_t place = 0; place < box_size(&layer); place++) {
        int64_t cell[AXES];
        box_cell(&layer, place, cell);
        tile->contacts[axis][side][place] = mean_contact(model, tile, axis, side, cell);
    }
    return STARMG_OK;
}

starmg_status flow_tile_create(const struct flow_model *model,
                               const struct flow_axis *const axes[AXES], const struct box *box,
                               struct flow_tile *tile)
{
    *tile = (struct flow_tile){.axes = {axes[X], axes[Y], axes[Z]},
                               .viscosity = model->input->viscosity,
                               .scales = model->scales,
                               .box = *box,
                               .reach = flow_reach(axes, box)};
    int64_t stride = FLOW_WIDTH;
    for (int axis = X; axis < AXES; stride *= tile->reach.count[axis++]) {
        const int64_t count = tile->reach.count[axis], slots = box->count[axis] + 2 * FLOW_DEPTH;
        tile->stride[axis] = stride;
        TRY(ALLOCATE(tile->slots[axis], slots));
        for (int64_t i = 0; i < slots; i++) {
            const int64_t slot = box->first[axis] - FLOW_DEPTH + i - tile->reach.first[axis];
            tile->slots[axis][i] = (int32_t)(axes[axis]->periodic ? wrap(slot, count)
                                             : slot < 0           ? 0
                                             : slot < count       ? slot
                                                                  : count - 1);
        }
        TRY(create_contacts(model, tile, axis, LOW));
        TRY(create_contacts(model, tile, axis, HIGH));
    }
    return STARMG_OK;
}

void flow_tile_destroy(struct flow_tile *tile)
{
    for (int axis = X; axis < AXES; axis++) {
        FREE_ALL(tile->slots[axis], tile->contacts[axis][LOW], tile->contacts[axis][HIGH]);
    }
}
