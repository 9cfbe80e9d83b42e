/* The stopping rule of a cell's integration, against exact areas and volumes. */
#include "codelets/element/quadrature.h"
#include "support/harness.h"
#include <math.h>
#include <stdlib.h>

/* K is `inside` where normal . point < offset, and 1 elsewhere. */
struct cut {
    int dimensions;
    double normal[3], offset, inside;
};

static double cut_material(void *context, const double point[3])
{
    const struct cut *cut = context;
    double height = 0;
    for (int axis = 0; axis < cut->dimensions; axis++)
        height += cut->normal[axis] * point[axis];
    return height < cut->offset ? cut->inside : 1;
}

/* By inclusion and exclusion of the simplices at the unit cell's corners. */
static double exact_mean(const struct cut *cut)
{
    double volume = 0, scale = cut->dimensions == 2 ? 2 : 6;
    for (int axis = 0; axis < cut->dimensions; axis++)
        scale *= cut->normal[axis];
    for (int corner = 0; corner < 1 << cut->dimensions; corner++) {
        double depth = cut->offset;
        for (int axis = 0; axis < cut->dimensions; axis++)
            depth -= (corner >> axis & 1) * cut->normal[axis];
        volume +=
            (__builtin_parity(corner) ? -1 : 1) * pow(fmax(depth, 0), cut->dimensions) / scale;
    }
    return 1 + (cut->inside - 1) * volume;
}

static double settled_mean(int dimensions, const struct material *material, int64_t *samples)
{
    struct quadrature quadrature = {.material = material, .dimensions = dimensions, .cells = 1};
    double value = quadrature_centre(&quadrature);
    CHECK(quadrature_refine(&quadrature, LAST_STAGE, &value));
    *samples = quadrature.samples;
    return value;
}

static double mean_of_cut(struct cut *cut)
{
    int64_t samples = 0;
    const struct material material = {
        .kind = MATERIAL_FUNCTION, .function = cut_material, .context = cut};
    return settled_mean(cut->dimensions, &material, &samples);
}

static void cut_cells_get_their_exact_shares(void)
{
    unsigned short state[3] = {5, 6, 7};
    for (int trial = 0; trial < 600; trial++) {
        struct cut cut = {.dimensions = 2 + trial % 2, .inside = 1e-5};
        for (int axis = 0; axis < cut.dimensions; axis++) {
            cut.normal[axis] = 0.05 + erand48(state);
            cut.offset += cut.normal[axis];
        }
        cut.offset *= erand48(state);
        CHECK_NEAR(mean_of_cut(&cut), exact_mean(&cut), cut.dimensions == 2 ? 3e-3 : 1e-2);
    }
}

/* An 8 x 8 midpoint rule sees none of these, though each holds most of its cell's conductance. */
static void slivers_are_found_and_measured(void)
{
    for (int dimensions = 2; dimensions <= 3; dimensions++)
        for (int halvings = 0; halvings < 4; halvings++) {
            struct cut cut = {dimensions, {1, 0.7, 0.9}, ldexp(0.08, -halvings), 1e8};
            CHECK_AT_LEAST(exact_mean(&cut), 10);
            CHECK_NEAR(mean_of_cut(&cut) / exact_mean(&cut), 1, dimensions == 2 ? 0.01 : 0.05);
        }
}

static void an_interface_on_a_side_cuts_nothing(void)
{
    CHECK_NEAR(mean_of_cut(&(struct cut){2, {1, 0, 0}, 1, 1e-9}), 1e-9, 0);
    CHECK_NEAR(mean_of_cut(&(struct cut){3, {0, 0, 1}, 0, 1e9}), 1, 0);
    CHECK_NEAR(mean_of_cut(&(struct cut){2, {0, 1, 0}, 0.5, 3}), 2, 1e-15);
}

static double gentle(void *unused, const double point[3])
{
    (void)unused;
    return 1000 + 10 * point[0] + 3 * point[1] * point[1];
}

static double steep(void *unused, const double point[3])
{
    (void)unused;
    return exp(3 * point[0] - 2 * point[1]);
}

static void smooth_materials_take_few_samples(void)
{
    int64_t samples = 0;
    struct material material = {.kind = MATERIAL_FUNCTION, .function = gentle};
    CHECK_NEAR(settled_mean(2, &material, &samples), 1006, 1e-6);
    CHECK_EQUAL(samples, 5);
    material.function = steep;
    CHECK_NEAR(settled_mean(2, &material, &samples), (exp(3) - 1) / 3 * (1 - exp(-2)) / 2, 1e-4);
}

static void images_are_exact(void)
{
    const double pixels[] = {1, 2, 3, 4, 5, 6, 7, 8};
    const struct material image = {.kind = MATERIAL_IMAGE, .pixels = {4, 2, 1}, .image = pixels};
    struct quadrature quadrature = {
        .material = &image, .dimensions = 2, .cells = 3, .cell = {2, 1}};
    double value = quadrature_centre(&quadrature);
    CHECK(quadrature_refine(&quadrature, 1, &value));
    CHECK_NEAR(value, (0.25 * 3 + 0.75 * 4 + 0.25 * 7 + 0.75 * 8) / 2, 1e-14);
}

TEST_MAIN(TEST(cut_cells_get_their_exact_shares), TEST(slivers_are_found_and_measured),
          TEST(an_interface_on_a_side_cuts_nothing), TEST(smooth_materials_take_few_samples),
          TEST(images_are_exact))
