#include "assembly/tree/products.h"

enum { OPERAND, GHOSTS, RIGHT, RESULT, RETURNS, SUMS };

struct product {
    struct patch_level level;
    double scale;
    struct patch_boundary boundary;
};

static const struct product_kernels *kernels(void)
{
    return product_kernels_for(PRECISION_DOUBLE);
}

static void run_residual(void *const data[], const void *arguments)
{
    const struct product *product = arguments;
    kernels()->residual(product->level, product->scale, data[RIGHT], data[OPERAND], data[GHOSTS],
                        data[RESULT], data[RETURNS]);
}

static void run_energy(void *const data[], const void *arguments)
{
    const struct product *product = arguments;
    *(double *)data[SUMS] = kernels()->energy(product->level, data[OPERAND], data[GHOSTS]);
}

static void run_right_hand_side(void *const data[], const void *arguments)
{
    const struct product *product = arguments;
    kernels()->right_hand_side(product->level, product->boundary, data[RESULT], data[RETURNS]);
}

static void run_unfold(void *const data[], const void *arguments)
{
    const struct product *product = arguments;
    kernels()->unfold(product->level, product->boundary, data[OPERAND], data[GHOSTS], data[RESULT]);
}

static struct codelet residual_codelet = {.name = "patch_residual", .run = run_residual};
static struct codelet energy_codelet = {.name = "patch_energy", .run = run_energy};
static struct codelet right_codelet = {.name = "patch_rhs", .run = run_right_hand_side};
static struct codelet unfold_codelet = {.name = "patch_unfold", .run = run_unfold};

/* Any may be NULL. */
struct operands {
    const struct vector *x, *b;
    struct vector *result;
    bool returns; /* the result is a sum over cells, some of which lie in other tiles */
    struct scalars *sums;
};

static void submit(const struct tree_mesh *mesh, int depth, struct codelet *codelet,
                   struct product product, struct operands operands)
{
    const struct mesh_depth *own = &mesh->depths[depth];
    const struct vector *ghosts = operands.x ? halo_fill(own->windows, operands.x) : NULL;
    vector_touch(operands.result);
    for (int local = 0; local < mesh->distribution.layouts[depth]->count; local++) {
        struct task task = {.codelet = codelet};
        product.level = distribution_level(&mesh->distribution, depth, local);
        task_read(&task, operands.x, local);
        task_read(&task, ghosts, local);
        task_read(&task, operands.b, local);
        task_write(&task, operands.result, local);
        task_write(&task, operands.returns ? own->returns : NULL, local);
        task_sum(&task, operands.sums, local);
        task.flops = patch_flops(product.level.tile, slot_count(product.level));
        task_submit(&task, &product, sizeof product);
    }
    if (operands.returns)
        exchange_backward(halo_exchange(own->windows), own->returns, operands.result, true);
}

void tree_residual(const struct tree_mesh *mesh, int depth, double scale, const struct vector *b,
                   const struct vector *x, struct vector *r)
{
    submit(mesh, depth, &residual_codelet, (struct product){.scale = scale},
           (struct operands){.x = x, .b = b, .result = r, .returns = true});
}

void tree_energy(const struct tree_mesh *mesh, int depth, const struct vector *x,
                 struct scalars *sums)
{
    submit(mesh, depth, &energy_codelet, (struct product){0},
           (struct operands){.x = x, .sums = sums});
}

void tree_right_hand_side(const struct tree_mesh *mesh, const struct element_load *load,
                          struct vector *b)
{
    submit(mesh, mesh->tree.depth, &right_codelet,
           (struct product){.boundary = {load->boundary, load->context}},
           (struct operands){.result = b, .returns = true});
}

void tree_unfold(const struct tree_mesh *mesh, const struct element_load *load,
                 const struct vector *x)
{
    submit(mesh, mesh->tree.depth, &unfold_codelet,
           (struct product){.boundary = {load->boundary, load->context}},
           (struct operands){.x = x, .result = mesh->fields[FIELD_SOLUTION]});
}
