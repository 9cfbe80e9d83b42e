#include "fixture.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define BANNER "%%MatrixMarket matrix "
#define GENERAL BANNER "coordinate real general\n"

static const double symmetric[3][3] = {{4, -1, 0}, {-1, 5, -2.5}, {0, -2.5, 6}};
static const double unsymmetric[3][3] = {{4, -1, 0}, {0, 5, 2}, {3, 0, 6}};

static void check_matrix(const char *path, const double expected[3][3], const char *warning)
{
    struct io_matrix matrix;
    io_take_warnings();
    if (!CHECK_IO(io_read_matrix(world(), path, &matrix), STARMG_OK))
        return;
    int ranks;
    MPI_Comm_size(world(), &ranks);
    const int first = 3 * world_rank() / ranks, count = 3 * (world_rank() + 1) / ranks - first;
    REQUIRE(matrix.rows.cells[0] == 3 && matrix.rows.first[0] == first &&
            matrix.rows.count[0] == count);
    for (int row = 0; row < count; row++) {
        double dense[3] = {0};
        for (int64_t i = matrix.row_start[row]; i < matrix.row_start[row + 1]; i++)
            dense[matrix.columns[i]] += matrix.values[i];
        for (int column = 0; column < 3; column++)
            CHECK_NEAR(dense[column], expected[first + row][column], 0);
    }
    if (warning)
        CHECK_CONTAINS(io_take_warnings(), warning);
    else
        CHECK(!*io_take_warnings());
    io_matrix_free(&matrix);
}

static starmg_status try_matrix(const char *path)
{
    struct io_matrix matrix;
    const starmg_status status = io_read_matrix(world(), path, &matrix);
    io_matrix_free(&matrix);
    return status;
}

static void market_forms(void)
{
    const char *const forms[] = {
        GENERAL "3 3 8\n3 3 6\n1 2 -1\n2 1 -1\n2 2 2\n3 2 -2.5\n1 1 4\n2 3 -2.5\n2 2 3\n",
        BANNER "coordinate real symmetric\n% c\n3 3 5\n1 1 4\n2 1 -1\n2 2 5\n3 2 -2.5\n3 3 6",
        BANNER "coordinate real symmetric\r3 3 5\r1 1 4\r1 2 -1\r2 2 5\r2 3 -2.5\r3 3 6\r",
        "\xEF\xBB\xBF\r\n %matrixmarket MATRIX  Coordinate Symmetric\r\n\r\n 3\t3 5\r\n1 1 .4D1\r\n"
        "% c\r\n2.0 1.0 -1 % c\r\n\r\n2 2 +5.\r\n3 2 -25d-1\r\n3 3 6\r\n\r\n",
        BANNER "array real symmetric\n3 3\n4\n-1\n0\n5\n-2.5\n6\n"};
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        check_matrix(save_text("a", forms[i]), symmetric, NULL);
        check_matrix(save_text("a.gz", forms[i]), symmetric, NULL);
    }
    check_matrix(save_text("a", BANNER "array integer general\n3 3\n4\n0\n3\n-1\n5\n0\n0\n2\n6\n"),
                 unsymmetric, NULL);
    const double skew[3][3] = {{0, -1, -2}, {1, 0, -3}, {2, 3, 0}};
    check_matrix(save_text("a", BANNER "array real skew-symmetric\n3 3\n1\n2\n3\n"), skew, NULL);
    const double pattern[3][3] = {{1, 0, 1}, {0, 0, 0}, {1, 0, 0}};
    check_matrix(save_text("a", BANNER "coordinate pattern symmetric\n3 3 2\n1 1\n3 1\n"), pattern,
                 NULL);
}

static void market_warnings(void)
{
    const double lower[3][3] = {{1, 0, 0}, {0, 0, 0}, {2, 0, 0}};
    check_matrix(save_text("a", GENERAL "3 3 2\n1 1 1\n3 1 2\n"), lower, "only the lower triangle");
    check_matrix(save_text("a", "3 3 6\n1 1 4\n1 2 -1\n2 2 5\n2 3 2\n3 1 3\n3 3 6\n"), unsymmetric,
                 "no banner");
    check_matrix(save_text("a", BANNER "coordinate real symmetric\n3 3 5\n1 1 4\n1 2 -1\n2 2 5\n"
                                       "3 2 -2.5\n3 3 6\n"),
                 symmetric, "both triangles");
}

static void market_faults(void)
{
    const char *const faults[][2] = {
        {"", "a is empty"},
        {"hello\n", "a, line 1: expected a Matrix Market banner"},
        {"PK\3\4", "zip archive"},
        {BANNER "coordinate complex general\n1 1 1\n1 1 1 0\n", "complex"},
        {BANNER "coordinate real symetric\n", "line 1: unknown word 'symetric'"},
        {GENERAL "3 4 1\n1 1 1\n", "not square: it has 3 rows and 4 columns"},
        {GENERAL "0 0 0\n", "no rows"},
        {GENERAL "2 2 -1\n", "line 2: the number of entries is negative"},
        {GENERAL "2 2 2\n1 1 1\n2 2 nan\n", "line 4: the value 'nan' is NaN"},
        {GENERAL "2 2 2\r\n1 1 1e999\r\n", "line 3: the value '1e999' is infinite"},
        {GENERAL "2 2 2\n1 1 1\n3 2 1\n", "line 4: row index 3 is out of range 1 to 2"},
        {GENERAL "2 2 2\n1 0 1\n", "counts from 1"},
        {GENERAL "2 2 2\n1.5 1 1\n", "line 3: expected row index, found '1.5'"},
        {GENERAL "2 2 2\n1 1\n2 2 1\n", "line 3: the line ends before a number"},
        {GENERAL "2 2 1\n1 1 1,5\n", "decimal point"},
        {GENERAL "2 2 1\n1 1 1 0\n", "line 3: expected the end of the line"},
        {GENERAL "2 2 3\n1 1 1\n2 2 1\n", "ends after 2 of the 3 entries"},
        {GENERAL "2 2 1\n1 1 1\n2 2 1\n", "line 4: more entries than the 1"},
        {GENERAL "2 2 4000000000000\n1 1 1\n", "promises 4000000000000 entries"},
        {GENERAL "3000000000 3000000000 1\n1 1 1\n", "promises 3000000000 rows"},
        {BANNER "array real general\n999999999999 999999999999\n1\n", "more than the file holds"},
        {BANNER "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "both triangles"},
        {BANNER "coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "no diagonal"}};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++)
        CHECK_REFUSED(try_matrix(save_text("a", faults[i][0])), faults[i][1]);
    CHECK_REFUSED(try_matrix("absent"), "cannot read absent");
    CHECK_REFUSED(try_matrix("."), "cannot read .");
    CHECK_REFUSED(try_matrix(cut(save_text("a.gz", GENERAL "1 1 1\n1 1 1\n"), 3)),
                  "gzip stream is truncated");
}

struct petsc_form {
    int integer, scalar, parts, vectors;
    int64_t last_column;
    double last_value;
};

/* The unsymmetric matrix, then vectors (1, 2, 3), (11, 12, 13) and so on. */
static const char *save_petsc(const char *name, struct petsc_form form)
{
    const int64_t integers[] = {1211216, 3, 3, 6, 2, 2, 2, 0, 1, 1, 2, 0, form.last_column};
    const double values[] = {4, -1, 5, 2, 3, form.last_value};
    struct bytes bytes = {0};
    for (size_t i = 0; i < sizeof integers / sizeof *integers; i++)
        put_integer(&bytes, integers[i], form.integer, true);
    for (int i = 0; i < 6 * form.parts; i++)
        put_real(&bytes, values[i / form.parts], form.scalar, true);
    for (int vector = 0; vector < form.vectors; vector++) {
        put_integer(&bytes, 1211214, form.integer, true);
        put_integer(&bytes, 3, form.integer, true);
        for (int i = 0; i < 3; i++)
            put_real(&bytes, 10 * vector + i + 1, form.scalar, true);
    }
    return save(name, bytes.data, bytes.size);
}

static void petsc_forms(void)
{
    for (int i = 0; i < 24; i++) {
        const struct petsc_form form = {i & 1 ? 8 : 4, i & 2 ? 8 : 4, 1, i / 8, 2, 6};
        const char *path = save_petsc(i & 4 ? "p.gz" : "p", form);
        check_matrix(path, unsymmetric, NULL);
        struct io_matrix matrix;
        REQUIRE(io_read_matrix(world(), path, &matrix) == STARMG_OK);
        REQUIRE(matrix.rhs.columns == (form.vectors > 0));
        REQUIRE(matrix.guess.columns == (form.vectors > 1));
        for (int64_t row = 0; row < matrix.rows.count[0] && form.vectors > 1; row++) {
            CHECK_NEAR(matrix.rhs.values[row], matrix.rows.first[0] + row + 1, 0);
            CHECK_NEAR(matrix.guess.values[row], matrix.rows.first[0] + row + 11, 0);
        }
        if (form.vectors > 0)
            check_vectors(path, matrix.rows, 1, (double[]){1, 2, 3});
        io_matrix_free(&matrix);
    }
}

/* Only the last rank sees the faults in the last row. */
static void petsc_faults(void)
{
    CHECK_REFUSED(try_matrix(save_petsc("p", (struct petsc_form){4, 8, 2, 0, 2, 6})), "complex");
    CHECK_REFUSED(try_matrix(save_petsc("p", (struct petsc_form){4, 8, 1, 0, 3, 6})),
                  "row 3 has the column index 3");
    CHECK_REFUSED(try_matrix(save_petsc("p", (struct petsc_form){4, 8, 1, 0, 2, NAN})),
                  "row 3, column 3 is NaN");
    for (int vectors = 0; vectors < 2; vectors++) {
        const struct petsc_form form = {4, 8, 1, vectors, 2, 6};
        CHECK_REFUSED(try_matrix(cut(save_petsc("p", form), 8)), "truncated");
    }
}

static void hypre_parts(void)
{
    save_text("h.00000", "1 2 1 2\n1 1 4\n1 2 -1\n2 2 5\n2 3 2\n");
    CHECK_REFUSED(try_matrix("h"), "h.00000, line 5: column index 3 is out of range 1 to 2; is a");
    save_text("h.00001", "3 2 3 2\n");
    save_text("h.00002.gz", "3 3 3 3\n3 3 6\n3 1 3\n");
    check_matrix("h", unsymmetric, NULL);
    check_matrix("h.00000", unsymmetric, NULL);
    check_matrix("h.00002.gz", unsymmetric, NULL);
    save_text("h.00003", "5 5 5 5\n");
    CHECK_REFUSED(try_matrix("h"), "starts at row 5, but the one before it ends at row 3");
    CHECK_REFUSED(try_matrix(save_text("alone", "0 1 0 2\n0 0 1\n")), "not square");
}

/* Sums of |a_ij| (i + 2 j + 1), with i and j counted from 0, from SciPy and NumPy. */
static void shared_samples(void)
{
    static const struct {
        const char *name;
        int64_t size;
        double sum;
    } samples[] = {
        {"hypre-ij/elast2d/A.00000", 966, 2829359.856854},
        {"matrices/1138_bus.mtx", 1138, 2848388760.179},
        {"matrices/ani4.mtx", 3081, 33824283.7462},
        {"matrices/cavity_pc_128_i10.mtx", 16384, 3362438.047599},
        {"matrices/hypre_beam_tet.mtx", 2475, 1842273130.667},
        {"matrices/hypre_tucker21935.mtx", 21936, 2119844806.31},
        {"matrices/jnlbrng1.mtx", 40000, 33981855105.66},
        {"matrices/orsreg_1.mtx", 2205, 194296830229.3},
        {"matrices/pyamg_airfoil.mtx", 260, 736280.3167582},
        {"matrices/pyamg_recirc_flow.mtx", 225, 20982.94524264},
        {"matrices/pyamg_unit_square.mtx", 191, 383237.3805744},
        {"matrices/stommel2.mtx", 10491, 12800.52014329},
        {"matrix-market/LFAT5.mtx", 14, 1006997088.188},
        {"matrix-market/array_skew-symmetric.mtx", 3, 858},
        {"matrix-market/array_symmetric.mtx", 3, 888},
        {"matrix-market/coordinate_pattern_symmetric_row.mtx", 3, 19},
        {"matrix-market/coordinate_skew_symmetric_row.mtx", 3, 300},
        {"matrix-market/coordinate_symmetric_row.mtx", 3, 510},
        {"matrix-market/coordinate_symmetric_row_general.mtx", 3, 510},
        {"matrix-market/coordinate_symmetric_row_general_dup.mtx", 3, 720},
        {"matrix-market/eye3_pattern.mtx", 3, 12},
        {"matrix-market/nist_ex1.mtx", 5, 4943.945},
        {"matrix-market/nist_ex1_freeformat.mtx", 5, 4943.945},
        {"matrix-market/permissive_banner_leading_spaces_eye3.mtx", 3, 12},
        {"matrix-market/permissive_lines_indented.mtx", 1, 1},
        {"matrix-market/windows_lineendings_nist_ex1_more_freeformat.mtx", 5, 4943.945},
        {"petsc/aniso.pm", 625, 1957142.341641},
        {"petsc/ns-real-int32-float64", 12, 1441},
        {"petsc/spd-real-int32-float32", 12, 1435},
        {"petsc/spd-real-int32-float64", 12, 1435},
        {"petsc/spd-real-int64-float64", 12, 1435},
        {"petsc/tiny_system", 4, 77},
        {"petsc/tiny_system_with_x0", 4, 77},
    };
    for (size_t i = 0; i < sizeof samples / sizeof *samples; i++) {
        const char *path = test_data_path(samples[i].name);
        struct io_matrix matrix;
        if (!path || !CHECK_IO(io_read_matrix(world(), path, &matrix), STARMG_OK))
            return;
        double sum = 0;
        for (int64_t row = 0; row < matrix.rows.count[0]; row++)
            for (int64_t k = matrix.row_start[row]; k < matrix.row_start[row + 1]; k++)
                sum += fabs(matrix.values[k]) *
                       (double)(matrix.rows.first[0] + row + 2 * matrix.columns[k] + 1);
        MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, world());
        CHECK_EQUAL(matrix.rows.cells[0], samples[i].size);
        CHECK_NEAR(sum, samples[i].sum, 1e-11 * samples[i].sum);
        io_matrix_free(&matrix);
    }
}

static void refused_samples(void)
{
    const char *const samples[][2] = {
        {"matrix-market/2col_array.mtx", "not square"},
        {"matrix-market/coordinate_hermitian_row.mtx", "complex numbers"},
        {"matrix-market/eye3_complex.mtx", "complex numbers"},
        {"matrix-market/row_3by4.mtx", "not square"},
        {"matrix-market/vector_array.mtx", "not square"},
        {"petsc/hpd-complex-int32-float64", "complex numbers"}};
    for (size_t i = 0; i < sizeof samples / sizeof *samples; i++) {
        const char *path = test_data_path(samples[i][0]);
        if (path)
            CHECK_REFUSED(try_matrix(path), samples[i][1]);
    }
}

TEST_MAIN(TEST(shared_samples), TEST(refused_samples), TEST(market_forms), TEST(market_warnings),
          TEST(market_faults), TEST(petsc_forms), TEST(petsc_faults), TEST(hypre_parts))
