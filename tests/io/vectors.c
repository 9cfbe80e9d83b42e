#include "fixture.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double four[] = {1.5, -2, 0.25, 0.25};
static const double two_columns[] = {1.5, -2, 0.25, 0.25, 5, 6, 7.5, 8};

static struct io_box rows(int64_t size)
{
    return io_box_of_rank(world(), size);
}

static starmg_status try_vectors(const char *path, struct io_box box)
{
    struct io_vectors vectors;
    const starmg_status status = io_read_vectors(world(), path, &box, &vectors);
    free(vectors.values);
    return status;
}

static void text_lists(void)
{
    const char *const forms[] = {
        "1.5\n-2\n0.25\n.25",
        "1.5 -2\t0.25\r\n\r\n25D-2\r\n",
        "1.5,-2,0.25,0.25\n",
        "# made by hand\nPressure 3\ninflow,\n\"1.5\",\n\xE2\x88\x92\x32,\n,\n0.25 % c\n0.25 ! c\n",
        "\xEF\xBB\xBFrhs;\r1,5;\r-2;\r0,25;\r2,5E-1;\r",
        "-- c\nNOECHO\nPERMX\n1.5 -2 -- c\n--7 8\n2*0.25/ 9\nECHO\n",
        "PERMX 1*1.5 -2 2*0.25 /\n",
        "%%MatrixMarket matrix array real general\n4 1\n1.5\n-2\n0.25\n0.25\n",
        "%%MatrixMarket matrix array real general\n1 4\n1.5\n-2\n0.25\n0.25\n",
        "%%MatrixMarket vector coordinate real general\n4 5\n4 .25\n1 1\n2 -2\n3 .25\n1 .5\n"};
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        check_vectors(save_text("v", forms[i]), rows(4), 1, four);
        check_vectors(save_text("v.gz", forms[i]), grid_box(2, 2, 1, 0), 1, four);
    }
}

static void text_tables(void)
{
    const char *const forms[] = {
        "1.5 5\n-2 6\n0.25 7.5\n0.25 8\n", "b1,b2\n1.5,5\n-2,6\n0.25, 7.5\n0.25,8\n",
        "b1;b2\n1,5;5\n-2;6\n0,25;7,5\n0,25;8\n", "1.5;5\n-2;6\n0.25;7.5\n0.25;8\n",
        "%%MatrixMarket matrix array real general\n4 2\n1.5\n-2\n0.25\n0.25\n5\n6\n7.5\n8\n"};
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        check_vectors(save_text("v", forms[i]), rows(4), 2, two_columns);
        check_vectors(save_text("v.gz", forms[i]), grid_box(2, 2, 1, 0), 2, two_columns);
    }
    double *field;
    const struct io_box box = rows(4);
    CHECK_REFUSED(io_read_field(world(), "v", &box, &field), "2 columns where one is needed");
    io_take_warnings();
    check_vectors(save_text("v", "0 1.5\n1 2\n2 3\n"), rows(3), 2, (double[]){0, 1, 2, 1.5, 2, 3});
    CHECK_CONTAINS(io_take_warnings(), "row numbers");
}

static void wide_encodings(void)
{
    for (int form = 0; form < 8; form++) {
        const int unit = form & 1 ? 4 : 2;
        struct bytes bytes = {0};
        if (form & 4)
            put_integer(&bytes, 0xFEFF, unit, form & 2);
        for (const char *c = "rhs\r\n1.5\r\n-2\r\n0.25\r\n0.25\r\n"; *c; c++)
            put_integer(&bytes, *c == '-' ? 0x2212 : *c, unit, form & 2);
        check_vectors(save("v", bytes.data, bytes.size), rows(4), 1, four);
    }
}

/* Longer than every buffer on the way, so that numbers and line ends straddle them. */
static void long_files(void)
{
    enum { COUNT = 60000 };
    static char text[COUNT * 12];
    static double expected[COUNT];
    const char *const separators[] = {" ", "\r\n"};
    for (int form = 0; form < 2; form++) {
        char *end = text;
        for (int i = 0; i < COUNT; i++) {
            expected[i] = i + 0.5;
            end += sprintf(end, "%d.5%s", i, separators[form]);
        }
        check_vectors(save_text("v", text), rows(COUNT), 1, expected);
        sprintf(end, "oops");
    }
    CHECK_REFUSED(try_vectors(save_text("v", text), rows(COUNT)), "line 60001");
}

static void eclipse_keywords(void)
{
    save_text("deck", "PERMXY\n4*9 /\nPERMX\n4*7 /\nPERMZ\n1.5 -2 2*.25\n/\n");
    check_vectors("deck:PERMX", rows(4), 1, (double[]){7, 7, 7, 7});
    check_vectors("deck:permz", rows(4), 1, four);
    CHECK_REFUSED(try_vectors("deck", rows(4)), "line 4: a second keyword");
    CHECK_REFUSED(try_vectors("deck:PORO", rows(4)), "no keyword PORO");
}

static void eclipse_operations(void)
{
    save_text("deck", "PERMX\n4*7 /\nCOPY\n 'PERMX' 'PERMY' /\n/\nMULTIPLY\n PERMY 2 /\n/\n");
    check_vectors("deck:PERMX", rows(4), 1, (double[]){7, 7, 7, 7});
    const char *const changes[] = {"MULTIPLY\n 'PERMX' 0.1/\n/\n", "EQUALS\npermx 5 1 1 /\n/\n",
                                   "COPY\n 'PERMY' 'PERMX' /\n/\n", "\nPERMX\n4*8 /\n"};
    for (size_t i = 0; i < sizeof changes / sizeof *changes; i++) {
        char deck[128];
        snprintf(deck, sizeof deck, "PERMX\n4*7 /\n%s", changes[i]);
        CHECK_REFUSED(try_vectors(save_text("deck", deck), rows(4)), "line 4: PERMX is changed");
        CHECK_REFUSED(try_vectors("deck:PERMX", rows(4)), "line 4: PERMX is changed");
    }
}

static void text_faults(void)
{
    const char *const faults[][2] = {
        {"1\n2\n3\n", "v holds 3 values where 4 are needed"},
        {"1 2 3 4 5 6 7 8", "v holds 8 values where 4 are needed"},
        {"NaN\n2\n3\n4\n5\n", "v, line 1: the value 'NaN' is NaN"},
        {"1\n2\n-inf\n4\n", "line 3: the value '-inf' is infinite"},
        {"1\n2\n3x\n4\n", "line 3: expected a number, found '3x'"},
        {"1\n2\n3\n1/2\n", "line 4: expected a number"},
        {"1,5\n2,5\n3,5\n4,5\n", "line 1: a comma may be a decimal mark"},
        {" (1.5e+00+2.0e+00j)\n", "complex numbers"},
        {"1\n2-0.5i\n", "complex numbers"},
        {"a b\nNA 2\n3 4\n5 6\n7 8\n", "3 lines of 2; the text up to line 2 was taken as a header"},
        {"1,,2,3,4\n", "a value is missing"},
        {"1 2\n3 4\n5\n6 7\n", "line 1 has 2 and line 3 has 1"},
        {"1 2 3 4\n5 6 7 8\n", "transposed"},
        {"%%MatrixMarket vector coordinate\n4 2\n1 1e308\n1 1e308\n", "line 4: the sum"},
        {"PERMX\n4* /\n", "default values"},
        {"PERMX\n999999999999*1 /\n", "999999999999 values where 4"},
        {"%%MatrixMarket matrix array real general\n3 1\n1\n2\n3\n", "3 values where 4"}};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++)
        CHECK_REFUSED(try_vectors(save_text("v", faults[i][0]), rows(4)), faults[i][1]);
    CHECK_REFUSED(try_vectors(save_text("v", "1 2\n3 4\n5 6\n"), grid_box(3, 2, 1, 0)),
                  "transposed");
}

static const char *save_npy(const char *type, bool fortran, const char *shape, int count,
                            const double *values)
{
    char header[128];
    snprintf(header, sizeof header, "{'descr': '%s', 'fortran_order': %s, 'shape': %s, }\n", type,
             fortran ? "True" : "False", shape);
    struct bytes bytes = {0};
    put_text(&bytes, "\223NUMPY");
    put_integer(&bytes, 1 + fortran, 2, false); /* both versions of the format get their turn */
    put_integer(&bytes, (int64_t)strlen(header), fortran ? 4 : 2, false);
    put_text(&bytes, header);
    const int size = type[2] - '0';
    for (int i = 0; i < count; i++) {
        if (type[1] == 'f' && size > 2)
            put_real(&bytes, values[i], size, type[0] == '>');
        else
            put_integer(&bytes, (int64_t)values[i], size, type[0] == '>');
    }
    return save("v.npy", bytes.data, bytes.size);
}

static void npy_types(void)
{
    const double signed_values[] = {1, -2, 100, -128}, unsigned_values[] = {0, 1, 200, 255};
    const char *const types[] = {"<f8", ">f8", "<f4", ">f4", "|i1", "<i2",
                                 ">i4", "<i8", "|u1", ">u2", "<u8"};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        const double *values = types[i][1] == 'u' ? unsigned_values : signed_values;
        check_vectors(save_npy(types[i], false, "(4,)", 4, values), rows(4), 1, values);
    }
    const double half_bits[] = {0x3E00, 0xC000, 0x0001, 0x7BFF};
    check_vectors(save_npy("<f2", false, "(4,)", 4, half_bits), rows(4), 1,
                  (double[]){1.5, -2, 0x1p-24, 65504});
}

static void npy_orders(void)
{
    enum { NX = 4, NY = 3, NZ = 2, CELLS = NX * NY * NZ };
    double plain[2 * CELLS], by_cell[2 * CELLS], reversed[2 * CELLS];
    for (int i = 0; i < 2 * CELLS; i++) {
        const int x = i % NX, y = i / NX % NY, z = i / (NX * NY) % NZ, column = i / CELLS;
        plain[i] = by_cell[i % CELLS * 2 + column] = i;
        reversed[z + NZ * (y + NY * (x + NX * column))] = i;
    }
    for (int axis = 0; axis < 3; axis++) {
        const struct io_box box = grid_box(NX, NY, NZ, axis);
        check_vectors(save_npy("<f8", false, "(2, 3, 4)", CELLS, plain), box, 1, plain);
        check_vectors(save_npy("<f8", true, "(2, 3, 4)", CELLS, reversed), box, 1, plain);
        check_vectors(save_npy("<f8", true, "(24, 1)", CELLS, plain), box, 1, plain);
        check_vectors(save_npy("<f8", false, "(24, 2)", 2 * CELLS, by_cell), box, 2, plain);
        check_vectors(save_npy("<f8", true, "(24, 2)", 2 * CELLS, plain), box, 2, plain);
        check_vectors(save_npy("<f8", false, "(2, 3, 4, 2)", 2 * CELLS, by_cell), box, 2, plain);
        check_vectors(save_npy("<f8", true, "(2, 3, 4, 2)", 2 * CELLS, reversed), box, 2, plain);
    }
}

static void npy_faults(void)
{
    const double values[12] = {1, 2, 3, 4, 5, NAN};
    const struct io_box box = grid_box(3, 2, 1, 0);
    const char *const faults[][3] = {
        {"<f8", "(6,)", "value 6 of 6 is NaN"},
        {"<f8", "(5,)", "5 values where 6 are needed for the grid 3x2"},
        {"<f8", "(0,)", "0 values"},
        {"<f8", "(3, 2)", "shape (3, 2) where (2, 3) or (6,) is needed: it is transposed"},
        {"<f8", "(2, 6)", "several systems go along the last axis"},
        {"<f8", "(99999999999, 99999999999)", "more than the file holds"},
        {"<f8", "(6", "header is damaged"},
        {"<c8", "(6,)", "complex"},
        {"<\0331", "(6,)", "'< 1', not real numbers"},
        {"<U1", "(6,)", "'<U1', not real numbers"}};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        const double *data = faults[i][0][1] == 'f' ? values : (double[12]){0};
        CHECK_REFUSED(try_vectors(save_npy(faults[i][0], false, faults[i][1], 12, data), box),
                      faults[i][2]);
    }
    CHECK_REFUSED(try_vectors(cut(save_npy("<f8", false, "(4,)", 4, four), 1), rows(4)),
                  "truncated");
}

static void images(void)
{
    const double plain[] = {1, 2, 3, 4, 5, 6}, by_y[] = {1, 4, 2, 5, 3, 6};
    const struct {
        const char *type, *shape;
        bool fortran;
        int dimensions;
        int64_t pixels[3];
    } forms[] = {{"<f8", "(2, 3)", false, 2, {3, 2, 1}},
                 {">i2", "(2, 3)", true, 2, {3, 2, 1}},
                 {"|u1", "(6, 1)", false, 2, {1, 6, 1}},
                 {"<f4", "(2, 1, 3)", true, 3, {3, 1, 2}}};
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        const char *path = save_npy(forms[i].type, forms[i].fortran, forms[i].shape, 6,
                                    forms[i].fortran ? by_y : plain);
        struct io_image image;
        REQUIRE(CHECK_IO(io_read_image(world(), path, &image), STARMG_OK));
        CHECK_EQUAL(image.pixels.dimensions, forms[i].dimensions);
        for (int axis = 0; axis < 3; axis++)
            CHECK_EQUAL(image.pixels.cells[axis], forms[i].pixels[axis]);
        for (int pixel = 0; pixel < 6; pixel++)
            CHECK_NEAR(image.values[pixel], plain[pixel], 0);
        free(image.values);
    }
}

static void image_faults(void)
{
    const double values[] = {1, INFINITY, 3, 4, 5, 6};
    const char *const faults[][2] = {{"(2, 3)", "infinite, for pixel (1, 2)"},
                                     {"(6,)", "shape (6,) where an image needs (NY, NX)"},
                                     {"(1, 2, 3, 1)", "where an image needs"},
                                     {"(0, 3)", "no pixels"},
                                     {"(99999999999, 99999999999)", "more than the file holds"}};
    struct io_image image;
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        const char *path = save_npy("<f8", true, faults[i][0], 6, values);
        CHECK_REFUSED(io_read_image(world(), path, &image), faults[i][1]);
    }
    CHECK_REFUSED(io_read_image(world(), save_text("v", "1 2\n3 4\n"), &image), "not a .npy file");
}

static void petsc_vectors(void)
{
    for (int size = 4; size <= 8; size += 4) {
        struct bytes bytes = {0};
        for (int column = 0; column < 2; column++) {
            put_integer(&bytes, 1211214, size, true);
            put_integer(&bytes, 4, size, true);
            for (int i = 0; i < 4; i++)
                put_real(&bytes, two_columns[4 * column + i], size, true);
            check_vectors(save("v", bytes.data, bytes.size), rows(4), column + 1, two_columns);
        }
        CHECK_REFUSED(try_vectors("v", rows(5)), "4 values where 5");
    }
}

/* Three vectors of 4 floats end where one of complex doubles would. A matrix's 6 floats and a
 * vector of 4 end where 6 doubles would. */
static void petsc_single_precision(void)
{
    const double values[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
    struct bytes vectors = {0}, system = {0};
    for (int i = 0; i < 12; i++) {
        if (i % 4 == 0) {
            put_integer(&vectors, 1211214, 4, true);
            put_integer(&vectors, 4, 4, true);
        }
        put_real(&vectors, values[i], 4, true);
    }
    check_vectors(save("v", vectors.data, vectors.size), rows(4), 3, values);

    const int64_t pattern[] = {1211216, 4, 4, 6, 2, 2, 1, 1, 0, 1, 0, 1, 2, 3};
    for (size_t i = 0; i < sizeof pattern / sizeof *pattern; i++)
        put_integer(&system, pattern[i], 4, true);
    for (int i = 0; i < 6; i++)
        put_real(&system, 1, 4, true);
    for (size_t i = 0; i < vectors.size / 3; i++)
        put_integer(&system, vectors.data[i], 1, true);
    check_vectors(save("v", system.data, system.size), rows(4), 1, values);
}

static void hypre_vectors(void)
{
    save_text("b.00000", "0 2\n0 1.5\n1 -2\n2 0.25\n");
    save_text("b.00001", "3 3\n3 0.25\n");
    check_vectors("b", rows(4), 1, four);
    check_vectors("b.00001", rows(4), 1, four);
    save_text("b.00001", "3 3\n");
    CHECK_REFUSED(try_vectors("b", rows(4)), "b.00001 holds 0 values where its header promises 1");
    save_text("b.00000", "0 2\n2 -2\n2 0.25\n0 1.5\n");
    save_text("b.00001", "3 3\n3 0.25\n");
    CHECK_REFUSED(try_vectors("b", rows(4)), "b.00000 gives row 2 twice");
}

/* Sums of |v_i| (i + 1), with i counted from 0 through all columns, from SciPy and NumPy. */
static void sample_vectors(void)
{
    static const struct {
        const char *name;
        int64_t size, columns;
        double sum;
    } samples[] = {{"fields/spe10_model2_kz_60x220x85.txt.gz", 1122000, 1, 2.723469806545e13},
                   {"matrices/cavity_pc_128_i10_b.mtx", 16384, 1, 6.385005534382},
                   {"matrices/hypre_beam_tet_rbm.mtx", 2475, 3, 28652977.5},
                   {"matrices/stommel2_b.mtx", 10491, 12, 37918762.20741}};
    for (size_t i = 0; i < sizeof samples / sizeof *samples; i++) {
        const char *path = test_data_path(samples[i].name);
        const struct io_box box = rows(samples[i].size);
        struct io_vectors read;
        if (!path || !CHECK_IO(io_read_vectors(world(), path, &box, &read), STARMG_OK))
            return;
        double sum = 0;
        for (struct io_walk walk = io_walk_start(&box, read.columns, IO_BY_COLUMN); !walk.done;
             io_walk_step(&walk))
            sum += fabs(read.values[walk.in_memory]) * (double)(walk.in_file + 1);
        MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, world());
        CHECK_EQUAL(read.columns, samples[i].columns);
        CHECK_NEAR(sum, samples[i].sum, 1e-10 * samples[i].sum);
        free(read.values);
    }
}

TEST_MAIN(TEST(sample_vectors), TEST(text_lists), TEST(text_tables), TEST(wide_encodings),
          TEST(long_files), TEST(eclipse_keywords), TEST(eclipse_operations), TEST(text_faults),
          TEST(npy_types), TEST(npy_orders), TEST(npy_faults), TEST(images), TEST(image_faults),
          TEST(petsc_vectors), TEST(petsc_single_precision), TEST(hypre_vectors))
