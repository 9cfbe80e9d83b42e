/* Each sparse kernel, in every precision and instruction set, against its formula on a dense copy.
 */
#include "codelets/sparse/kernels.h"
#include "assembly/amg/transfer.h"
#include "assembly/sparse/inverse.h"
#include "assembly/sparse/packing.h"
#include "codelets/dispatch.h"
#include "runtime/memory.h"
#include "runtime/task.h"
#include "support/harness.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS = 301, GHOSTS = 9, COLUMNS = ROWS + GHOSTS, WINDOW = 23 };

static const double GAIN = 0.25, OMEGA = 1.1;

/* Rows of 1 to about 30 entries, anywhere or in bands, in falling order. Only every seventh may
 * have ghosts. */
static struct {
    double dense[ROWS][COLUMNS];
    int32_t start[ROWS + 1], column[ROWS * COLUMNS], border[ROWS];
    double value[ROWS * COLUMNS], sum[ROWS], diagonal[ROWS];
    struct rows_tile tile;
} matrix;

/* An array in the precision under test, and its values. */
struct array {
    double values[COLUMNS];
    union {
        float narrow[COLUMNS];
        double wide[COLUMNS];
    } stored;
};

static enum precision precision;
static struct sparse_tile packed;
static int order[ROWS]; /* in which a sweep takes the rows */
static struct array b, x, result;

static double uniform(void)
{
    static unsigned short state[3] = {4, 5, 6};
    return erand48(state);
}

static void store(struct array *array, int i, double value)
{
    array->values[i] = (float)value;
    if (precision == PRECISION_SINGLE)
        array->stored.narrow[i] = (float)value;
    else
        array->stored.wide[i] = (float)value;
}

static void randomise(struct array *array)
{
    for (int i = 0; i < COLUMNS; i++)
        store(array, i, 2 * uniform() - 1);
}

static void spoil(struct array *array)
{
    for (int i = 0; i < ROWS; i++)
        store(array, i, NAN);
}

static const void *ghosts_of(const struct array *array)
{
    return (const char *)&array->stored + ROWS * precision_bytes(precision);
}

static double tolerance(void)
{
    return precision == PRECISION_SINGLE ? 2e-5 : 1e-13;
}

static void check_array(const struct array *array, const double *expected, int count)
{
    for (int i = 0; i < count; i++)
        REQUIRE(CHECK_NEAR(precision == PRECISION_SINGLE ? array->stored.narrow[i]
                                                         : array->stored.wide[i],
                           expected[i], tolerance()));
}

static double chance_of_entry(bool banded, int i, int j)
{
    if (j >= ROWS)
        return 0.6 * (i % 7 == 0);
    if (j == i + 1)
        return 0.7;
    return banded ? 0.9 * (j - i == 16 || j - i == 17 || j - i == 70) : 1e-4 * i;
}

static void make_matrix(bool banded)
{
    memset(&matrix, 0, sizeof matrix);
    for (int i = 0; i < ROWS; i++)
        for (int j = i + 1; j < COLUMNS; j++) {
            if (uniform() >= chance_of_entry(banded, i, j) || i % 50 == 3 || j % 50 == 3)
                continue;
            matrix.dense[i][j] = 0.1 - uniform();
            if (j < ROWS)
                matrix.dense[j][i] = matrix.dense[i][j];
        }
    struct csr a = {ROWS, matrix.start, matrix.column, matrix.value, 0, matrix.border};
    for (int i = 0, k = 0; i < ROWS; i++) {
        double diagonal = 0.5 + uniform();
        for (int j = 0; j < COLUMNS; j++)
            diagonal += fabs(matrix.dense[i][j]);
        matrix.dense[i][i] = matrix.diagonal[i] = diagonal;
        for (int j = COLUMNS - 1; j >= 0; j--)
            if (matrix.dense[i][j] != 0) {
                matrix.column[k] = j;
                matrix.sum[i] += matrix.value[k++] = matrix.dense[i][j];
            }
        matrix.start[i + 1] = k;
        if (matrix.column[matrix.start[i]] >= ROWS)
            matrix.border[a.border_count++] = i;
    }
    matrix.tile = (struct rows_tile){
        .csr = a, .ghosts = GHOSTS, .sum = matrix.sum, .diagonal = matrix.diagonal};
}

enum form { COLOURED, IN_ORDER, GATHERED, BANDED, FORMS };

static void in_form(enum form form, void (*check)(void))
{
    make_matrix(form == BANDED);
    const struct packing packing = {GAIN, PIVOT_SYMMETRIC_SWEEP, OMEGA,
                                    .in_order = form == IN_ORDER, .signs = true};
    REQUIRE_OK(pack_tile(&matrix.tile, &packing, precision, NULL, &packed));
    CHECK(packed.bands.count == (form == BANDED ? 4 : 0));
    packed.gathers = form == GATHERED;
    int count = 0;
    for (int place = 0; place < packed.slices * SLICE_ROWS; place++)
        if (form == IN_ORDER || form == BANDED
                ? place < ROWS
                : place == 0 || packed.row[place] != packed.row[place - 1])
            order[count++] = form == IN_ORDER || form == BANDED ? place : packed.row[place];
    REQUIRE(count == ROWS);
    randomise(&b);
    randomise(&x);
    spoil(&result);
    check();
    packed_tile_clear(&packed);
}

static void in_every_form(void (*check)(void))
{
    for (enum isa isa = ISA_BASELINE; isa < ISA_COUNT && isa_limit(isa) == isa; isa++)
        for (precision = PRECISION_SINGLE; precision <= PRECISION_DOUBLE; precision++)
            for (enum form form = COLOURED; form < FORMS; form++)
                in_form(form, check);
}

static double product(int i, const double *values)
{
    double sum = 0;
    for (int j = 0; j < COLUMNS; j++)
        sum += GAIN * matrix.dense[i][j] * values[j];
    return sum;
}

static double pivot(int i)
{
    double ghosts = 0;
    for (int j = ROWS; j < COLUMNS; j++)
        ghosts += fabs(matrix.dense[i][j]);
    const double safe = ghosts > 0 ? 2 * (matrix.diagonal[i] + ghosts) / 3 : 0;
    return GAIN * fmax(matrix.diagonal[i] / OMEGA, safe);
}

static void plain_sweep(bool backward, double *values)
{
    for (int step = 0; step < ROWS; step++) {
        const int i = order[backward ? ROWS - 1 - step : step];
        values[i] += (b.values[i] - product(i, values)) / pivot(i);
    }
}

static void check_residual_of(const double *values)
{
    double expected[ROWS];
    for (int i = 0; i < ROWS; i++)
        expected[i] = b.values[i] - product(i, values);
    check_array(&result, expected, ROWS);
}

static void check_sweeps(void)
{
    const struct relaxation_kernels *kernels = relaxation_kernels_for(precision);
    for (int backward = 1; backward >= 0; backward--) {
        randomise(&x);
        double sum = kernels->sweep(&packed, backward, &b.stored, ghosts_of(&x), &x.stored);
        plain_sweep(backward, x.values);
        check_array(&x, x.values, ROWS);
        for (int i = 0; i < ROWS; i++)
            sum -= b.values[i] * x.values[i];
        CHECK_NEAR(sum, 0, 10 * tolerance());

        double from_zero[COLUMNS] = {0};
        spoil(&x);
        kernels->sweep_from_zero(&packed, backward, &b.stored, &x.stored);
        plain_sweep(backward, from_zero);
        check_array(&x, from_zero, ROWS);
        memcpy(x.values, from_zero, ROWS * sizeof *from_zero);
    }
    kernels->swept_residual(&packed, &x.stored, ghosts_of(&x), &result.stored);
    check_residual_of(x.values);
}

/* (D + L) D^-1 (D + U) z = b, with the pivots for D */
static void check_factors(void)
{
    relaxation_kernels_for(precision)->block_solve(&packed, BLOCK_FACTORED, &b.stored,
                                                   &result.stored, NULL);
    double z[COLUMNS] = {0};
    plain_sweep(false, z);
    for (int step = ROWS - 1; step >= 0; step--)
        for (int later = step + 1, i = order[step]; later < ROWS; later++)
            z[i] -= GAIN * matrix.dense[i][order[later]] * z[order[later]] / pivot(i);
    check_array(&result, z, ROWS);
}

static void check_residuals(void)
{
    relaxation_kernels_for(precision)->residual(&packed, &b.stored, &x.stored, ghosts_of(&x),
                                                &result.stored);
    check_residual_of(x.values);

    double expected[ROWS], square_norm = 0;
    const double *weights = matrix.sum;
    for (int i = 0; i < ROWS; i++) {
        const double rest = 0.125 * (b.values[i] - product(i, x.values) / GAIN);
        square_norm += rest * rest;
        expected[i] = weights[i] * rest;
    }
    for (int conserving = 0; conserving < 2; conserving++) {
        spoil(&result);
        CHECK_NEAR(csr_kernels_for(precision)->residual(&matrix.tile.csr, b.values, x.values,
                                                        x.values + ROWS, 0.125, weights, conserving,
                                                        &result.stored),
                   square_norm, 1e-12);
        check_array(&result, expected, ROWS);
    }
}

static void check_updates(void)
{
    const struct relaxation_kernels *kernels = relaxation_kernels_for(precision);
    double step[ROWS], change[ROWS];
    kernels->jacobi(&packed, 0.5, &b.stored, ghosts_of(&x), &result.stored, &x.stored);
    kernels->jacobi(&packed, 1.25, &b.stored, NULL, NULL, &result.stored);
    for (int i = 0; i < ROWS; i++) {
        step[i] = 1.25 * b.values[i] / pivot(i);
        change[i] = 0.5 * (b.values[i] - product(i, x.values)) / pivot(i);
    }
    for (int i = 0; i < ROWS; i++)
        x.values[i] += change[i];
    check_array(&result, step, ROWS);
    check_array(&x, x.values, ROWS);

    const double before = x.values[ROWS - 1];
    csr_kernels_for(precision)->advance(ROWS, 3, &b.stored, x.values);
    CHECK_NEAR(x.values[ROWS - 1], before + 3 * b.values[ROWS - 1], 1e-14);
}

/* A tile's share is p_i (A p)_i over its rows, but for a term that cancels with its neighbours'. */
static void check_energy(void)
{
    const struct relaxation_kernels *kernels = relaxation_kernels_for(precision);
    const double energy = kernels->product(&packed, &x.stored, ghosts_of(&x), &result.stored);
    double *p = x.values, expected = 0, products[ROWS];
    for (int i = 0; i < ROWS; i++) {
        expected += p[i] * (products[i] = product(i, p));
        for (int j = ROWS; j < COLUMNS; j++)
            expected += GAIN * matrix.dense[i][j] * (p[i] * p[i] - p[j] * p[j]) / 2;
    }
    check_array(&result, products, ROWS);
    CHECK_NEAR(energy, expected, expected * tolerance());
}

static void check_transfers(void)
{
    const struct relaxation_kernels *kernels = relaxation_kernels_for(precision);
    static struct weight weights[ROWS * WIDEST_PROLONGATION];
    for (int width = 1; width <= WIDEST_PROLONGATION; width++) {
        double restricted[WINDOW] = {0}, prolonged[ROWS];
        randomise(&x);
        for (int i = 0; i < ROWS; i++) {
            const int used = i % (width + 1), first = used > 0 ? (int)(uniform() * WINDOW) : 0;
            prolonged[i] = x.values[i];
            for (int w = 0; w < width; w++) {
                const struct weight weight =
                    w < used ? (struct weight){(first + 5 * w) % WINDOW, (float)uniform()}
                             : (struct weight){first, 0};
                weights[i * width + w] = weight;
                restricted[weight.column] += weight.value * b.values[i];
                prolonged[i] += weight.value * b.values[weight.column];
            }
        }
        const size_t bytes = (size_t)(ROWS * width) * sizeof *weights;
        struct prolongation p = {ROWS, WINDOW, width, .weights = memory_allocate(bytes, 1)};
        memcpy(p.weights, weights, bytes);
        const struct rows fine = {.tiles = &(struct rows_tile){.ghosts = 0}};
        struct transfer transfer = {&(struct layout){.count = 1}, .prolongations = &p};
        REQUIRE_OK(transfer_transpose(&transfer, &fine));
        REQUIRE_OK(transfer_pack(&transfer, precision));
        p.sliced.gathers = p.sliced_transpose.gathers = packed.gathers;
        kernels->transfer(&p.sliced_transpose, &b.stored, false, &result.stored);
        check_array(&result, restricted, WINDOW);
        kernels->transfer(&p.sliced, &b.stored, true, &x.stored);
        check_array(&x, prolonged, ROWS);
        REQUIRE_OK(transfer_shed(&transfer, &fine));
        REQUIRE_OK(transfer_transpose(&transfer, &fine));
        CHECK(memcmp(p.weights, weights, bytes) == 0);
        transfer_drop_transpose(&transfer);
        memory_free(p.weights);
        packed_tile_clear(&p.sliced);
        packed_tile_clear(&p.sliced_transpose);
    }
}

/* The second packing finds where the values come from, and the third only fetches them. */
static void check_new_values(void)
{
    for (int round = 0; round < 2; round++) {
        for (int i = 0; i < ROWS; i++) {
            const double factor = 1 + uniform();
            for (int k = matrix.start[i]; k < matrix.start[i + 1]; k++)
                matrix.value[k] = matrix.dense[i][matrix.column[k]] *= factor;
            matrix.diagonal[i] *= factor;
            matrix.sum[i] *= factor;
        }
        double diagonal[ROWS], sum[ROWS], others[ROWS];
        struct review review = {diagonal, sum, .others = others};
        const struct packing packing = {GAIN, PIVOT_SYMMETRIC_SWEEP, .omega = OMEGA};
        REQUIRE_OK(pack_tile(&matrix.tile, &packing, precision, round ? &review : NULL, &packed));
        for (int i = 0; round > 0 && i < ROWS; i++) {
            CHECK_NEAR(diagonal[i], matrix.diagonal[i], 1e-12);
            CHECK_NEAR(sum[i], matrix.sum[i], 1e-12);
        }
        randomise(&x);
        check_sweeps();
    }
}

static void new_values_go_to_their_places(void)
{
    in_every_form(check_new_values);
}

/* A ring with chords across it, which 16 bits cannot span. */
static void columns_may_lie_far_apart(void)
{
    enum { LONG = 150000, ENTRIES = 4 };
    static int32_t start[LONG + 1], column[ENTRIES * LONG];
    static double value[ENTRIES * LONG], sum[LONG], p[LONG], q[LONG];
    for (int i = 0, k = 0; i < LONG; start[++i] = k) {
        const int far = i % 9000 < 4000 ? (int)(i * INT64_C(7919) % LONG) : i;
        const int others[] = {(i + 2) % LONG, (i + LONG - 2) % LONG, far};
        p[i] = uniform();
        column[k] = i;
        sum[i] = value[k++] = 4;
        for (int n = 0; n < 3; n++)
            if (n < 2 || (far != i && far != others[0] && far != others[1])) {
                column[k] = others[n];
                sum[i] += value[k++] = -uniform();
            }
    }
    const struct rows_tile tile = {.csr = {LONG, start, column, value, 0, NULL}, .sum = sum};
    REQUIRE_OK(pack_tile(&tile, &(struct packing){1, PIVOT_SYMMETRIC_SWEEP, .omega = 1},
                         PRECISION_DOUBLE, NULL, &packed));
    relaxation_kernels_for(PRECISION_DOUBLE)->product(&packed, p, NULL, q);
    double worst = 0;
    for (int i = 0; i < LONG; i++) {
        for (int k = start[i]; k < start[i + 1]; k++)
            q[i] -= value[k] * p[column[k]];
        worst = fmax(worst, fabs(q[i]));
    }
    CHECK_NEAR(worst, 0, 1e-14);
    packed_tile_clear(&packed);
}

static void sweeps_are_gauss_seidel(void)
{
    in_every_form(check_sweeps);
    in_every_form(check_factors);
}

static void residuals_follow_the_formula(void)
{
    in_every_form(check_residuals);
}

static void updates_follow_the_formula(void)
{
    in_every_form(check_updates);
}

static void energy_is_p_a_p(void)
{
    in_every_form(check_energy);
}

static void transfers_apply_p_and_its_transpose(void)
{
    tasks_run_inline(true); /* which needs no runtime */
    in_every_form(check_transfers);
    tasks_run_inline(false);
}

/* Two rows joined by 1, of which one leaks 1e-9: in single precision the diagonal cannot hold that.
 */
static void a_weak_coupling_survives_beside_a_strong_one(void)
{
    int32_t start[] = {0, 2, 4}, column[] = {0, 1, 0, 1};
    double value[] = {1 + 1e-9, -1, -1, 1}, sum[] = {1e-9, 0};
    const struct rows_tile tile = {.csr = {2, start, column, value, 0, NULL}, .sum = sum};
    struct sparse_tile pair = {0};
    REQUIRE_OK(pack_tile(&tile, &(struct packing){1, PIVOT_JACOBI, .omega = 1}, PRECISION_SINGLE,
                         NULL, &pair));
    const float ones[] = {1, 1}, zeros[] = {0, 0};
    float r[2];
    const struct relaxation_kernels *kernels = relaxation_kernels_for(PRECISION_SINGLE);
    kernels->residual(&pair, zeros, ones, NULL, r);
    CHECK_NEAR(r[0], -1e-9, 1e-15);
    CHECK_NEAR(kernels->product(&pair, ones, NULL, r), 1e-9, 1e-15);
    packed_tile_clear(&pair);
}

/* Two floating pairs of very different stiffness, and a row of zeros. */
static void the_pseudo_inverse_takes_any_null_space(void)
{
    int32_t start[] = {0, 2, 4, 6, 8, 9}, column[] = {0, 1, 0, 1, 2, 3, 2, 3, 4};
    double value[] = {1e9, -1e9, -1e9, 1e9, 1e-9, -1e-9, -1e-9, 1e-9, 0};
    double diagonal[] = {1e9, 1e9, 1e-9, 1e-9, 0}, sum[5] = {0}, inverse[25], solution[5];
    const struct rows_tile tile = {
        .csr = {5, start, column, value, 0, NULL}, .diagonal = diagonal, .sum = sum};
    REQUIRE_OK(invert_tile(&tile, 2, USUAL_NOISE, inverse));
    const double rhs[] = {4e9, -4e9, -8e-9, 8e-9, 0}, expected[] = {1, -1, -2, 2, 0};
    transfer_kernels_for(PRECISION_DOUBLE)->dense_product(5, inverse, rhs, solution);
    for (int i = 0; i < 5; i++)
        CHECK_NEAR(solution[i], expected[i], 1e-6);
}

/* The first is inverted plainly. The second has a zero pivot, though it is far from singular. */
static void regular_matrices_get_their_inverse(void)
{
    int32_t start[] = {0, 3, 6, 9}, column[] = {0, 1, 2, 0, 1, 2, 0, 1, 2};
    const double values[][9] = {{4, -1, -2, -3, 9, -1, 0, -5, 7}, {1, 1, 0, 1, 1, 2, 0, 3, 1}};
    for (int kind = 0; kind < 2; kind++) {
        const double *a = values[kind];
        double diagonal[3], sum[3], inverse[9];
        for (int i = 0; i < 3; i++) {
            diagonal[i] = a[4 * i];
            sum[i] = a[3 * i] + a[3 * i + 1] + a[3 * i + 2];
        }
        const struct rows_tile tile = {
            .csr = {3, start, column, a, 0, NULL}, .diagonal = diagonal, .sum = sum};
        REQUIRE_OK(invert_tile(&tile, 2, USUAL_NOISE, inverse));
        for (int i = 0; i < 9; i++) {
            const double *row = inverse + i / 3 * 3, *down = a + i % 3;
            CHECK_NEAR(2 * (row[0] * down[0] + row[1] * down[3] + row[2] * down[6]), i % 4 == 0,
                       1e-14);
        }
    }
}

TEST_MAIN(TEST(regular_matrices_get_their_inverse), TEST(sweeps_are_gauss_seidel),
          TEST(residuals_follow_the_formula), TEST(updates_follow_the_formula),
          TEST(energy_is_p_a_p), TEST(new_values_go_to_their_places),
          TEST(columns_may_lie_far_apart), TEST(transfers_apply_p_and_its_transpose),
          TEST(a_weak_coupling_survives_beside_a_strong_one),
          TEST(the_pseudo_inverse_takes_any_null_space))
