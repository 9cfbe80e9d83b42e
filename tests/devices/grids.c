/* The device forms of vector operations, exchanges and grid levels. */
#include "api/support/trial.h"
#include "devices/twin.h"

static void compare_in(const struct model *model, const char *options)
{
    describe("%s", options);
    struct trial trial =
        trial_of_form(false, model, "max-iterations=2 rtol=0 least-size=40 direct-size=12");
    trial_set(&trial, options);
    const double *b = vector_random(model->unknowns);
    CHECK_EQUAL(trial_solve(&trial, b, NULL).status, STARMG_NOT_CONVERGED);
    trial_end(&trial);
}

static void passes_agree(void)
{
    if (!twin_begin())
        return;
    const struct model mixed = model_mixed(15, 12, 11), plane = model_mixed(37, 22, 0);
    struct model ring = model_box(9, 8, 7);
    model_set_faces(&ring, STARMG_PERIODIC);
    ring.shift.value = 1;
    compare_in(&mixed, "coarsening=full tiles=8 decomposition=3d");
    compare_in(&mixed, "coarsening=semi tiles=3 precision=double smoother=chebyshev cycle=fmg");
    compare_in(&plane, "coarsening=full tiles=4 decomposition=2d smoother=jacobi sweeps=1,7");
    compare_in(&ring, "coarsening=full tiles=2 precision=double");
    compare_in(&ring, "coarsening=full tiles=1 cycle=adafac-jac");
    twin_end((const char *[]){"grid_smooth", "grid_descend", "grid_ascend", "grid_residual",
                              "grid_update_direction", "pack", "gather", NULL});
}

static void remapped_transfers_agree(void)
{
    if (!twin_begin())
        return;
    struct model model = model_mixed(17, 12, 9);
    model_stretch(&model, 1, 30);
    compare_in(&model, "coarsening=fitted tiles=4 decomposition=3d");
    compare_in(&model, "coarsening=uniform tiles=2 precision=double sweeps=1,1 cycle=v");
    twin_end((const char *[]){"remap_prolong", "remap_restrict", NULL});
}

static void vector_operations_agree(void)
{
    if (!twin_begin())
        return;
    const struct model model = model_box(40, 31, 0);
    compare_in(&model, "coarsening=none tiles=2 krylov=fgmres max-iterations=6");
    compare_in(&model, "coarsening=none tiles=2 krylov=bicgstab");
    twin_end((const char *[]){"combine", "dots", "add_many", NULL});
}

TEST_MAIN(TEST(passes_agree), TEST(remapped_transfers_agree), TEST(vector_operations_agree))
