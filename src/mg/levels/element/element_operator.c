/* The public calls that describe elements. */
#include "mg/levels/element/element_problem.h"
#include "mg/solver/operator.h"
#include <inttypes.h>
#include <string.h>

/* Beyond these, the vertices could not be counted, or a cell's samples not told apart. */
enum { DEEPEST_2D = 14, DEEPEST_3D = 12 };

static starmg_status initialise(starmg_operator *op, const void *arguments)
{
    const int *shape = arguments;
    const int dimensions = op->dimensions = shape[0], depth = shape[1];
    const int deepest = dimensions == 2 ? DEEPEST_2D : DEEPEST_3D;
    if (dimensions != 2 && dimensions != 3)
        return fail(STARMG_BAD_INPUT, "elements have 2 or 3 dimensions, not %d", dimensions);
    if (depth < 1 || depth > deepest)
        return fail(STARMG_BAD_INPUT, "the depth of elements is %d, but must be from 1 to %d",
                    depth, deepest);
    TRY(team_check_alike(op->team, shape, 2 * sizeof *shape, "dimensions or depths"));

    struct element_input *input = op->input;
    const int64_t side = cells_at_depth(depth) + 1;
    const int slabs = op->team->size < side ? op->team->size : (int)side;
    *input = (struct element_input){.team = op->team, .dimensions = dimensions, .depth = depth};
    TRY(tiling_create((int64_t[]){side, dimensions == 3 ? side : 1, side}, (bool[AXES]){0},
                      (int[]){1, 1, slabs}, &input->vertices.tiling));
    TRY(layout_create(op->team, slabs, &input->vertices.layout));
    tiled_grid_measure(&input->vertices);
    op->local_unknowns = input->vertices.layout->count > 0 ? input->vertices.layout->length[0] : 0;
    return STARMG_OK;
}

static starmg_status create_problem(const void *input, const struct method *method,
                                    struct problem **problem)
{
    return method->adapt ? tree_problem_create(input, method, problem)
                         : element_problem_create(input, method, problem);
}

static void release(void *input)
{
    tiled_grid_destroy(&((struct element_input *)input)->vertices);
}

static const struct operator_kind element_kind = {
    "mesh of elements",   sizeof(struct element_input), initialise, create_problem, release,
    .traits = ON_ELEMENTS};

starmg_status starmg_elements_create(MPI_Comm comm, int dimensions, int depth,
                                     starmg_operator **elements)
{
    DEFAULT_FLOATING_POINT();
    return operator_create(comm, &element_kind, (int[]){dimensions, depth}, elements);
}

static starmg_status input_of(const starmg_operator *op, struct element_input **input)
{
    TRY(operator_check(op, &element_kind));
    *input = op->input;
    return STARMG_OK;
}

starmg_status starmg_elements_box(const starmg_operator *elements, int64_t first[], int64_t count[])
{
    DEFAULT_FLOATING_POINT();
    struct element_input *input = NULL;
    TRY(input_of(elements, &input));
    if (!first || !count)
        return fail(STARMG_BAD_INPUT, "first or count is NULL");
    const struct box box =
        input->vertices.layout->count > 0 ? tiled_grid_box(&input->vertices, 0) : (struct box){0};
    for (int axis = 0; axis < input->dimensions; axis++) {
        const int inner = axis == input->dimensions - 1 ? Z : axis;
        first[axis] = box.first[inner];
        count[axis] = box.count[inner];
    }
    return STARMG_OK;
}

/* The automatic choice of transfers depends on whether the material is uniform. */
static starmg_status set_material(starmg_operator *elements, struct material material)
{
    ((struct element_input *)elements->input)->material = material;
    elements->pattern = material.kind != MATERIAL_UNIFORM;
    elements->value_version++;
    return STARMG_OK;
}

starmg_status starmg_elements_set_material(starmg_operator *elements, starmg_function material,
                                           void *context)
{
    DEFAULT_FLOATING_POINT();
    TRY(operator_check(elements, &element_kind));
    if (!material)
        return fail(STARMG_BAD_INPUT, "the material is NULL");
    return set_material(
        elements,
        (struct material){.kind = MATERIAL_FUNCTION, .function = material, .context = context});
}

starmg_status starmg_elements_set_image(starmg_operator *elements, const int64_t pixels[],
                                        const double *values)
{
    DEFAULT_FLOATING_POINT();
    struct element_input *input = NULL;
    TRY(input_of(elements, &input));
    if (!pixels || !values)
        return fail(STARMG_BAD_INPUT, "the image's %s is NULL", pixels ? "values" : "pixels");
    struct material material = {.kind = MATERIAL_IMAGE, .pixels = {1, 1, 1}, .image = values};
    for (int axis = 0; axis < input->dimensions; axis++) {
        if (pixels[axis] < 1 || pixels[axis] > INT32_MAX)
            return fail(STARMG_BAD_INPUT,
                        "the image has %" PRId64 " pixels along %c, but must have from 1 to %d",
                        pixels[axis], "xyz"[axis], INT32_MAX);
        material.pixels[axis] = pixels[axis];
    }
    return set_material(elements, material);
}

starmg_status starmg_elements_set_pattern(starmg_operator *elements, const char *name,
                                          double contrast)
{
    DEFAULT_FLOATING_POINT();
    static const char *const names[] = {
        [MATERIAL_UNIFORM] = "uniform", [MATERIAL_JUMP] = "jump", [MATERIAL_SKEW] = "skew"};
    TRY(operator_check(elements, &element_kind));
    for (int kind = MATERIAL_UNIFORM; name && kind <= MATERIAL_SKEW; kind++) {
        if (strcmp(name, names[kind]) != 0)
            continue;
        if (kind != MATERIAL_UNIFORM && !material_is_valid(contrast))
            return fail(STARMG_BAD_INPUT, "the contrast is %g, but " MATERIAL_RULE, contrast);
        return set_material(
            elements, (struct material){.kind = (enum material_kind)kind, .contrast = contrast});
    }
    return fail(STARMG_BAD_INPUT, "there is no pattern \"%s\": it is uniform, jump or skew",
                name ? name : "");
}

starmg_status starmg_elements_set_load(starmg_operator *elements, starmg_function source,
                                       starmg_function boundary, void *context)
{
    DEFAULT_FLOATING_POINT();
    struct element_input *input = NULL;
    TRY(input_of(elements, &input));
    input->load = (struct element_load){source, boundary, context};
    return STARMG_OK;
}
