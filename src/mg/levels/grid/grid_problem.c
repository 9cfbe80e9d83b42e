#include "assembly/grid/axes.h"
#include "assembly/grid/survey.h"
#include "mg/levels/grid/boxes.h"
#include "mg/levels/grid/grid_system.h"
#include "mg/levels/grid/hierarchy.h"
#include "mg/levels/grid/transposition.h"

struct grid_problem {
    struct problem problem;
    const struct grid_input *given;
    struct grid_input input;
    struct mesh mesh;
    struct survey survey;
    struct grid_system system;
};

static starmg_status create_axes(const struct grid_input *input, struct mesh *mesh)
{
    for (int axis = X; axis < AXES; axis++) {
        const struct given_face *faces = input->faces[axis];
        const double ends[] = {face_leak(&faces[0]), face_leak(&faces[1]),
                               faces[0].kind == STARMG_PERIODIC, faces[1].kind == STARMG_PERIODIC};
        TRY(team_check_alike(input->team, ends, sizeof ends, "boundary conditions"));
        TRY(team_check_alike(input->team, input->widths[axis],
                             (size_t)input->cells[axis] * sizeof(double), "widths"));
        if (ends[2] != ends[3])
            return fail(
                STARMG_BAD_INPUT, "only one of the two %c faces is periodic",
                (input->dimensions == 2 ? "x y" : "xyz")[transposed_axis(axis, input->transposed)]);
        TRY(axis_create(input->cells[axis], input->widths[axis], ends[2] != 0, ends,
                        &mesh->axes[axis]));
    }
    return STARMG_OK;
}

/* Ranks without cells may have no arrays, and take the others' word. */
static starmg_status find_holders(const struct grid_input *input, struct mesh *mesh)
{
    enum { GIVEN = FIELDS, MISSING, FLAGS };
    double flags[FIELDS][FLAGS] = {0}; /* first, whether it differs from each other field */
    for (int field = 0; box_size(input_box(input)) > 0 && field < FIELDS; field++) {
        flags[field][input->fields[field].values ? GIVEN : MISSING] = 1;
        for (int other = 0; other < field; other++)
            flags[field][other] = input->fields[field].values != input->fields[other].values;
    }
    TRY(team_max(input->team, flags[0], FIELDS * FLAGS));
    for (int field = 0; field < FIELDS; field++) {
        if (flags[field][GIVEN] > 0 && flags[field][MISSING] > 0)
            return fail(STARMG_BAD_INPUT, "the %s is an array on some ranks and a number on others",
                        field == FIELD_SHIFT ? "shift" : "coefficient");
        int holder = 0;
        while (flags[field][holder] > 0 && holder < field)
            holder++;
        mesh->holder[field] = flags[field][GIVEN] > 0 ? holder : CONSTANT_FIELD;
    }
    return STARMG_OK;
}

static starmg_status load(struct problem *base)
{
    struct grid_problem *problem = (struct grid_problem *)base;
    const struct grid_input *input = &problem->input;
    struct mesh *mesh = &problem->mesh;
    transposition_renew(problem->given, &problem->input);
    for (int field = 0; field < FIELDS; field++) {
        mesh->constant[field] =
            mesh->holder[field] == CONSTANT_FIELD ? input->fields[field].value : 0;
        vector_destroy(mesh->values[field]);
        mesh->values[field] = NULL;
        if (mesh->holder[field] == field)
            TRY(port_open(base->port, input->fields[field].values, &mesh->values[field]));
    }
    TRY(team_check_alike(input->team, mesh->constant, sizeof mesh->constant,
                         "coefficients or shifts"));
    TRY(mesh_survey(mesh, &problem->survey));
    TRY(mesh_survey_borders(mesh, problem->system.mesh != NULL, &problem->survey));
    return grid_system_load(&problem->system, mesh, &problem->survey);
}

static starmg_status descend(struct problem *base, struct stage *stage)
{
    struct grid_problem *problem = (struct grid_problem *)base;
    stage->gain = problem->system.gain;
    TRY(grid_hierarchy_descend(&problem->mesh, &problem->survey, stage));
    return stage_is_outdated(stage) ? STARMG_OK
                                    : grid_system_assemble(&problem->system, *stage->level);
}

static void describe(const struct problem *base, int64_t name, char *text, size_t capacity)
{
    mesh_describe(&((const struct grid_problem *)base)->mesh, name, text, capacity);
}

static void destroy(struct problem *base)
{
    struct grid_problem *problem = (struct grid_problem *)base;
    grid_system_destroy(&problem->system);
    mesh_destroy(&problem->mesh);
    memory_free(problem->input.boxes);
}

static const struct problem_operations operations = {
    .load = load, .descend = descend, .describe = describe, .destroy = destroy};

starmg_status grid_problem_create(const void *given, const struct method *method,
                                  struct problem **problem)
{
    struct grid_problem *created = NULL;
    TRY(ALLOCATE_ZEROED(created, 1));
    *problem = &created->problem;
    created->problem =
        (struct problem){.operations = &operations, .system = &created->system.system};
    created->given = given;
    TRY(transposition_create(given, method, &created->input, &created->problem));
    const struct grid_input *input = &created->input;
    created->problem.traits = input->dimensions == 2 ? ON_TWO_AXES : 0;

    created->system.per_volume = input->per_volume;
    created->mesh.dimensions = input->dimensions;
    created->mesh.transposed = input->transposed;
    TRY(create_axes(input, &created->mesh));
    TRY(find_holders(input, &created->mesh));
    const struct axis *axes = created->mesh.axes;
    const bool periodic[AXES] = {axes[X].periodic, axes[Y].periodic, axes[Z].periodic};
    TRY(boxes_tile(input, periodic, method, &created->mesh.grid));
    return boxes_port(input, &created->mesh.grid, 1, &created->problem.port);
}
