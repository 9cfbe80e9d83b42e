/* For a given tiling, neither the ranks nor the caller's distribution change one bit. */
#include "api/support/trial.h"

/* A grid, or else a matrix. */
struct subject {
    const struct model *model;
    const struct matrix *matrix;
    const char *options;
};

static struct outcome solve_on(MPI_Comm comm, enum share share, struct subject subject,
                               const double *b)
{
    struct trial trial = subject.model
                             ? trial_of_grid(comm, share, subject.model, subject.options)
                             : trial_of_matrix(comm, share, subject.matrix, subject.options);
    trial_set(&trial, "rtol=1e-4"); /* a bit that differs does so in the first iterations */
    const struct outcome outcome =
        trial_solve(&trial, b ? b : trial_grid_rhs(&trial, subject.model), NULL);
    trial_end(&trial);
    return outcome;
}

/* Tries the shares from `first` to `last` against a solve on this rank alone. */
static struct outcome compare(MPI_Comm comm, struct subject subject, const double *b,
                              enum share first, enum share last)
{
    const int64_t unknowns = subject.model ? subject.model->unknowns : subject.matrix->rows;
    describe("%d unknowns alone, %s", (int)unknowns, subject.options);
    const struct outcome alone = solve_on(MPI_COMM_SELF, SHARE_EVEN, subject, b);
    CHECK_SOLVED(alone, 100);
    explained(CHECK_AT_LEAST(alone.iterations, 2));
    for (enum share share = first; share <= last; share++) {
        describe("%d unknowns, share %d, %s", (int)unknowns, share, subject.options);
        const struct outcome together = solve_on(comm, share, subject, b);
        explained(CHECK(same_outcome(unknowns, &alone, &together)));
    }
    return alone;
}

static void compare_once(struct subject subject, const double *b, int turn)
{
    compare(MPI_COMM_WORLD, subject, b, turn % SHARES, turn % SHARES);
}

static void grids_agree_however_they_are_shared(void)
{
    const struct model solid = model_mixed(22, 19, 21), flat = model_mixed(70, 61, 0);
    compare(MPI_COMM_WORLD, (struct subject){&solid, NULL, "tiles=8"}, NULL, 0, SHARES - 1);
    compare(MPI_COMM_WORLD, (struct subject){&flat, NULL, "tiles=5"}, NULL, 0, SHARES - 1);
}

static void grids_agree_with_every_method(void)
{
    static const char *const methods[] = {
        "tiles=1",
        "tiles=3 smoother=jacobi cycle=w krylov=bicgstab",
        "tiles=7 smoother=chebyshev cycle=f precision=double",
        "tiles=12 smoother=gauss-seidel cycle=fmg krylov=none",
        "tiles=4 coarsening=semi cycle=sawtooth krylov=fgmres",
        "tiles=6 subdomains=2x1x2 stack=1,2 least-size=150 direct-size=20",
        "tiles=5 cycle=adafac-jac least-size=150",
    };
    const struct model model = model_box(24, 20, 22);
    for (int i = 0; i < COUNT(methods); i++)
        compare_once((struct subject){&model, NULL, methods[i]}, NULL, i);
}

static void singular_systems_agree(void)
{
    struct model model = model_box(21, 18, 17);
    model_set_faces(&model, STARMG_PERIODIC);
    const struct matrix matrix = model_matrix(&model);
    double *b = vector_random(model.unknowns);
    remove_mean(model.unknowns, b);
    compare_once((struct subject){&model, NULL, "tiles=6"}, b, SHARE_REVERSED);
    compare_once((struct subject){NULL, &matrix, "tiles=6"}, b, SHARE_GAPS);
}

static void grids_on_algebraic_hierarchies_agree(void)
{
    struct model model = model_mixed(20, 17, 18);
    const struct subject asked = {&model, NULL, "tiles=6 coarsening=classical"};
    CHECK(compare(MPI_COMM_WORLD, asked, NULL, SHARE_EVEN, SHARE_UNEVEN).algebraic);
    model_set_coefficient(&model, field_noise(&model, 1e6));
    const struct subject chosen = {&model, NULL, "tiles=5"};
    CHECK(compare(MPI_COMM_WORLD, chosen, NULL, SHARE_REVERSED, SHARE_GAPS).algebraic);
}

static void matrices_agree_however_they_are_shared(void)
{
    const struct matrix matrix = matrix_of_network(5000, 1e-3);
    compare(MPI_COMM_WORLD, (struct subject){NULL, &matrix, "tiles=8"}, vector_random(matrix.rows),
            0, SHARES - 1);
}

static void matrices_agree_with_every_method(void)
{
    static const char *const methods[] = {
        "tiles=1",
        "tiles=3 coarsening=aggregation smoother=jacobi cycle=w",
        "tiles=7 coarsening=smoothed-aggregation smoother=chebyshev precision=double",
        "tiles=12 coarsening=classical smoother=gauss-seidel cycle=fmg krylov=none",
        "tiles=5 subdomains=3 least-size=100",
        "tiles=4 cycle=adafac-pi least-size=100",
    };
    const struct matrix matrix = matrix_of_box(17, 16, 15), flow = matrix_of_convection(60, 2);
    for (int i = 0; i < COUNT(methods); i++)
        compare_once((struct subject){NULL, &matrix, methods[i]}, vector_random(matrix.rows), i);
    compare_once((struct subject){NULL, &flow, "tiles=5"}, vector_random(flow.rows), SHARE_UNEVEN);
}

/* The halves solve different problems at the same time, with their ranks in reverse order. */
static void split_communicators_solve_side_by_side(void)
{
    const int rank = rank_in(MPI_COMM_WORLD), half = rank % 2;
    const struct model model = model_mixed(18 + 5 * half, 17, 16);
    const struct matrix matrix = matrix_of_network(3000 + 700 * half, 1e-3);
    MPI_Comm comm = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, half, -rank, &comm);
    for (int turn = 0; turn < 2; turn++)
        if (turn == half)
            compare(comm, (struct subject){&model, NULL, "tiles=6"}, NULL, 0, SHARE_UNEVEN);
        else
            compare(comm, (struct subject){NULL, &matrix, "tiles=6"}, vector_of(matrix.rows, 1), 0,
                    SHARE_UNEVEN);
    MPI_Comm_free(&comm);
    random_seed(0); /* the halves have drawn different amounts */
}

/* The split comes first, so that the runtime is not first used on all ranks. */
TEST_MAIN(TEST(split_communicators_solve_side_by_side), TEST(grids_agree_however_they_are_shared),
          TEST(grids_agree_with_every_method), TEST(singular_systems_agree),
          TEST(grids_on_algebraic_hierarchies_agree), TEST(matrices_agree_however_they_are_shared),
          TEST(matrices_agree_with_every_method))
