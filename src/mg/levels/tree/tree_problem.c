#include "assembly/tree/mesh.h"
#include "assembly/tree/operators.h"
#include "assembly/tree/products.h"
#include "assembly/tree/results.h"
#include "codelets/vector/operations.h"
#include "mg/hierarchy/rippling.h"
#include "mg/levels/element/element_level.h"
#include "mg/levels/element/element_problem.h"
#include "mg/levels/tree/tree_level.h"
#include "runtime/memory.h"
#include <stdio.h>

struct tree_system {
    struct system system;
    struct tree_mesh *mesh;
};

struct tree_problem {
    struct problem problem;
    struct tree_system system;
    const struct element_input *input;
    int tiles;

    /* From `refine` to `open`: the mesh that the solver's vectors still lie on, and the new x. */
    struct tree_mesh *outgrown;
    struct vector *carried;

    struct material material; /* as it was when it was loaded */
    struct rippling rippling;
    starmg_status absorbed;
    bool lifted; /* the open b has the boundary's terms with the present cells */

    bool stored; /* FIELD_SOLUTION is the result of a solve */
    starmg_leaf *leaves;
};

static struct tree_problem *tree_problem_of(struct problem *problem)
{
    return (struct tree_problem *)problem;
}

/* ---- The system ---- */

static void residual(struct system *system, double scale, const struct vector *b,
                     const struct vector *x, struct vector *r)
{
    const struct tree_mesh *mesh = ((struct tree_system *)system)->mesh;
    tree_residual(mesh, mesh->tree.depth, scale, b, x, r);
}

static const struct system_operations system_operations = {.plain_residual = residual};

/* ---- Meshes ---- */

/* Takes over the tree. */
static starmg_status create_mesh(struct tree_problem *self, struct tree *tree)
{
    const starmg_status status =
        tree_mesh_create(tree, self->input->team, self->tiles, &self->system.mesh);
    tree_clear(tree);
    TRY(status);
    self->system.system.layout = tree_mesh_layout(self->system.mesh);
    return STARMG_OK;
}

static starmg_status start_integration(struct tree_problem *self)
{
    integration_destroy(self->rippling.integration);
    self->rippling.integration = NULL;
    return tree_mesh_integration(self->system.mesh, &self->material, &self->rippling.integration);
}

static starmg_status refine(struct problem *problem, const struct vector *x, bool *refined)
{
    struct tree_problem *self = tree_problem_of(problem);
    struct tree_mesh *old = self->system.mesh;
    struct tree tree = {0};
    bool finished = false;
    tree_unfold(old, &self->input->load, x);
    TRY(tree_choose_blocks(old, self->input->depth, &finished));
    *refined = !finished;
    if (finished)
        return STARMG_OK;
    TRY(tree_refine(&old->tree, old->tallies, &tree));
    self->outgrown = old;
    self->system.mesh = NULL;
    TRY(create_mesh(self, &tree));
    TRY(vector_create(self->system.system.layout, PRECISION_DOUBLE, &self->carried));
    TRY(tree_migrate(old, self->system.mesh, self->carried));
    return start_integration(self);
}

/* ---- The problem ---- */

static starmg_status load(struct problem *problem)
{
    struct tree_problem *self = tree_problem_of(problem);
    self->material = self->input->material;
    TRY(element_input_check_alike(self->input));
    return start_integration(self);
}

static starmg_status descend(struct problem *problem, struct stage *stage)
{
    struct tree_problem *self = tree_problem_of(problem);
    struct tree_mesh *mesh = self->system.mesh;
    if (stage->refilled) {
        *stage->refilled = false;
        return STARMG_OK;
    }
    element_choose(self->input, stage);
    self->rippling.assembly = stage->method.assembly;
    tree_choose_transfers(mesh, stage->method.coarsening == COARSENING_BOXMG);
    TRY(hierarchy_descend(stage, tree_level_create(mesh, mesh->tree.depth, stage)));
    rippling_restart(&self->rippling, *stage->level, mesh->tree.depth - ROOT_DEPTH + 1);
    return STARMG_OK;
}

static starmg_status open_vectors(struct problem *problem, const double *b, const double *x,
                                  struct vector **opened_b, struct vector **opened_x)
{
    (void)x;
    struct tree_problem *self = tree_problem_of(problem);
    const struct layout *layout = self->system.system.layout;
    if (b)
        return fail(STARMG_BAD_INPUT,
                    "b must be NULL with adapt, as the mesh is not known beforehand: give the "
                    "load as functions, with starmg_elements_set_load");
    problem->spent = true;
    self->lifted = false;
    tree_mesh_destroy(self->outgrown);
    self->outgrown = NULL;
    *opened_x = self->carried;
    self->carried = NULL;
    TRY(vector_create(layout, PRECISION_DOUBLE, opened_b));
    vector_fill(*opened_b, 0);
    if (!*opened_x) {
        TRY(vector_create(layout, PRECISION_DOUBLE, opened_x));
        vector_fill(*opened_x, 0);
    }
    return tree_integrate_load(self->system.mesh, &self->input->load);
}

static starmg_status store(struct problem *problem, const double *b, const struct vector *opened_x,
                           double *x)
{
    (void)b;
    struct tree_problem *self = tree_problem_of(problem);
    tree_unfold(self->system.mesh, &self->input->load, opened_x);
    self->stored = true;
    return tree_sample(self->system.mesh, self->input, x);
}

static void absorb(void *context, double mark)
{
    struct tree_problem *self = context;
    self->absorbed = tree_absorb(self->system.mesh, mark);
}

static starmg_status assemble(struct problem *problem, enum haste haste, struct level *finest,
                              struct vector *b, struct assembly_news *news)
{
    struct tree_problem *self = tree_problem_of(problem);
    TRY(rippling_step(&self->rippling, haste, finest, news));
    TRY(self->absorbed);
    if (news->changed || !self->lifted)
        tree_right_hand_side(self->system.mesh, &self->input->load, b);
    self->lifted = true;
    return STARMG_OK;
}

static void pause_assembly(struct problem *problem)
{
    integration_pause(tree_problem_of(problem)->rippling.integration);
}

static starmg_status list_leaves(struct problem *problem, int64_t *count,
                                 const starmg_leaf **leaves)
{
    struct tree_problem *self = tree_problem_of(problem);
    if (!self->stored)
        return fail(STARMG_BAD_INPUT, "there are no leaves before a solve has made them");
    memory_free(self->leaves);
    self->leaves = NULL;
    TRY(tree_list_leaves(self->system.mesh, count, &self->leaves));
    *leaves = self->leaves;
    return STARMG_OK;
}

static void describe(const struct problem *problem, int64_t name, char *text, size_t capacity)
{
    const struct tree_mesh *mesh = ((const struct tree_problem *)problem)->system.mesh;
    const struct patch_tile *tile =
        &mesh->distribution.tiles[unknown_tile(name) - tree_mesh_layout(mesh)->first_tile];
    const int size = cube_size(tile->dimensions, PATCH_SIDE);
    int64_t at[AXES];
    double point[AXES];
    box_cell(&(struct box){{0}, {PATCH_SIDE, PATCH_SIDE, PATCH_SIDE}}, unknown_place(name) % size,
             at);
    slot_point(tile->dimensions, &tile->slots[unknown_place(name) / size],
               (double[]){at[X], at[Y], at[Z]}, point);
    snprintf(text, capacity, "the cells around (%g, %g, %g)", point[X], point[Y], point[Z]);
}

static void destroy(struct problem *problem)
{
    struct tree_problem *self = tree_problem_of(problem);
    integration_destroy(self->rippling.integration);
    vector_destroy(self->carried);
    tree_mesh_destroy(self->outgrown);
    tree_mesh_destroy(self->system.mesh);
    memory_free(self->leaves);
}

static const struct problem_operations operations = {.load = load,
                                                     .descend = descend,
                                                     .open = open_vectors,
                                                     .store = store,
                                                     .assemble = assemble,
                                                     .refine = refine,
                                                     .list_leaves = list_leaves,
                                                     .pause = pause_assembly,
                                                     .describe = describe,
                                                     .destroy = destroy};

starmg_status tree_problem_create(const struct element_input *input, const struct method *method,
                                  struct problem **problem)
{
    if (input->depth < ROOT_DEPTH)
        return fail(STARMG_BAD_INPUT,
                    "adapt starts from 9 cells a side, so it needs a depth of at least %d",
                    ROOT_DEPTH);

    struct tree_problem *self = NULL;
    TRY(ALLOCATE(self, 1));
    *self = (struct tree_problem){
        .problem = {.operations = &operations, .system = &self->system.system},
        .system.system = {.operations = &system_operations,
                          .gain = 1,
                          .symmetric = true,
                          .needs_double = true},
        .input = input,
        .tiles = method->tiles,
        .rippling = {.assemble = absorb, .ripple = tree_level_ripple, .context = self}};
    *problem = &self->problem;
    /* 729 cells, whether in 2D or in 3D. */
    const int depth = input->dimensions == 2 && input->depth > ROOT_DEPTH ? 3 : ROOT_DEPTH;
    struct tree tree;
    const starmg_status status = tree_create(input->dimensions, depth, &tree);
    if (status == STARMG_OK)
        return create_mesh(self, &tree);
    tree_clear(&tree);
    return status;
}
