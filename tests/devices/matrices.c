/* The device forms of sparse levels and of the matrix system. */
#include "api/support/trial.h"
#include "devices/twin.h"

static struct trial trial_of(const struct matrix *matrix, const char *options)
{
    describe("%s", options);
    struct trial trial = trial_of_matrix(MPI_COMM_WORLD, SHARE_EVEN, matrix,
                                         "max-iterations=2 rtol=0 least-size=40 direct-size=12");
    trial_set(&trial, options);
    return trial;
}

static void iterate(struct trial *trial)
{
    CHECK_EQUAL(trial_solve(trial, vector_random(trial->matrix.rows), NULL).status,
                STARMG_NOT_CONVERGED);
}

static void compare_in(struct matrix matrix, const char *options)
{
    struct trial trial = trial_of(&matrix, options);
    iterate(&trial);
    trial_end(&trial);
}

/* Some rows reach forwards or backwards to rows that do not reach them. */
static struct matrix one_way_links(int64_t rows)
{
    struct matrix matrix = matrix_with_room(rows, 3 * rows);
    for (int64_t i = 0; i < rows; i++) {
        matrix_begin_row(&matrix);
        matrix_append(&matrix, i, 2.1);
        matrix_append(&matrix, (i + 1 + random_below(20)) % rows, -1);
        matrix_append(&matrix, (i + rows - 1 - random_below(20)) % rows, -1);
    }
    return matrix;
}

/* The cube has waves that are wide enough for several groups. */
static void cycles_agree(void)
{
    if (!twin_begin())
        return;
    const struct model mixed = model_mixed(17, 9, 8);
    compare_in(matrix_of_box(28, 28, 28), "tiles=1 sweeps=2,1 krylov=none");
    compare_in(model_matrix(&mixed), "tiles=3 reorder=off");
    compare_in(model_matrix(&mixed), "tiles=2 reorder=off precision=double sweeps=2,2 omega=1.2");
    compare_in(matrix_of_network(700, 0.01), "tiles=3 precision=double coarsening=aggregation");
    compare_in(one_way_links(600), "tiles=2 reorder=off precision=double sweeps=2,2");
    twin_end((const char *[]){"sparse_sweep", "sparse_restrict", "sparse_prolong", "sparse_product",
                              "csr_residual", "csr_advance", NULL});
}

static void other_smoothers_agree(void)
{
    if (!twin_begin())
        return;
    const struct matrix plane = matrix_of_box(33, 21, 0);
    compare_in(plane, "tiles=2 smoother=chebyshev sweeps=3,3 precision=double");
    compare_in(plane, "tiles=3 smoother=jacobi cycle=afacx");
    compare_in(plane, "tiles=2 smoother=ilu sweeps=2,2 precision=double");
    compare_in(plane, "tiles=3 smoother=schwarz sweeps=3,2 overlap=2");
    compare_in(matrix_of_convection(24, 3), "tiles=2 smoother=gauss-seidel subdomains=3");
    twin_end((const char *[]){"sparse_jacobi", "sparse_block_solve", "sparse_residual", "schwarz",
                              NULL});
}

static void scaled_and_pinned_rows_agree(void)
{
    if (!twin_begin())
        return;
    struct matrix matrix = matrix_of_box(20, 19, 0);
    for (int64_t i = 0; i < matrix.rows; i++)
        matrix_scale_row(&matrix, i, random_between(1, 50));
    compare_in(matrix, "tiles=2 precision=double");
    matrix = matrix_of_box(20, 19, 0);
    for (int64_t i = 0; i < matrix.rows; i += 23)
        for (int64_t k = matrix.row_start[i]; k < matrix.row_start[i + 1]; k++)
            matrix.values[k] = matrix.columns[k] == i ? 3 : 0;
    compare_in(matrix, "tiles=2");
    twin_end((const char *[]){"csr_pin", "csr_residual", NULL});
}

static void transfers_in_blocks_agree(void)
{
    if (!twin_begin())
        return;
    const struct matrix plane = matrix_of_box(34, 21, 0);
    struct trial trial = trial_of(&plane, "tiles=2 smoother=chebyshev");
    CHECK_OK(starmg_matrix_set_near_null(trial.op, 2, 0, NULL));
    iterate(&trial);
    trial_end(&trial);
    twin_end((const char *[]){"sparse_restrict", "sparse_prolong", NULL});
}

static void new_values_reach_the_device(void)
{
    if (!twin_begin())
        return;
    struct model model = model_box(20, 19, 0);
    const struct matrix before = model_matrix(&model);
    struct trial trial = trial_of(&before, "tiles=2 precision=double");
    iterate(&trial);
    model_set_coefficient(&model, field_smooth(&model, 2));
    const struct matrix after = model_matrix(&model);
    trial_update_matrix(&trial, &after);
    iterate(&trial);
    trial_end(&trial);
    twin_end((const char *[]){"sparse_sweep", "csr_residual", NULL});
}

/* Tiles that may run ahead for ever would never let the comparison begin. */
static void send_buffers_agree(void)
{
    if (!twin_begin())
        return;
    compare_in(matrix_of_box(20, 19, 0), "tiles=3 cycle=chaotic dependencies=bounded:1");
    twin_end((const char *[]){"pack_send_buffer", NULL});
}

TEST_MAIN(TEST(cycles_agree), TEST(other_smoothers_agree), TEST(scaled_and_pinned_rows_agree),
          TEST(transfers_in_blocks_agree), TEST(new_values_reach_the_device),
          TEST(send_buffers_agree))
