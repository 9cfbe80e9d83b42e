/* Matrices by faces and with indices of 32 bits, against the same matrices as plain CSR. */
#include "api/support/trial.h"
#include <math.h>

struct faces {
    int64_t count, couplings;
    int32_t *owner, *neighbour, *cell;
    int64_t *column;
    double *diagonal, *upper, *lower, *coupling;
};

/* Which entries between a rank's own cells are given as what. */
enum form { AS_FACES, AS_TWIN_FACES, SOME_AS_COUPLINGS, FORMS };

static void add_face(struct faces *faces, int64_t owner, int64_t neighbour, double upper,
                     double lower)
{
    faces->owner[faces->count] = (int32_t)owner;
    faces->neighbour[faces->count] = (int32_t)neighbour;
    faces->upper[faces->count] = upper;
    faces->lower[faces->count++] = lower;
}

/* The pattern is symmetric, and repeats nothing. */
static struct faces faces_of(const struct trial *trial, enum form form)
{
    const struct matrix *a = &trial->matrix;
    const int64_t first = trial->part.first[0], end = first + trial->count;
    const int64_t room = a->row_start[a->rows];
    struct faces faces = {.owner = allocate(room, sizeof(int32_t)),
                          .neighbour = allocate(room, sizeof(int32_t)),
                          .cell = allocate(room, sizeof(int32_t)),
                          .column = allocate(room, sizeof(int64_t)),
                          .diagonal = vector_of(room, 0),
                          .upper = vector_of(room, 0),
                          .lower = vector_of(room, 0),
                          .coupling = vector_of(room, 0)};
    for (int64_t i = first; i < end; i++)
        for (int64_t k = a->row_start[i]; k < a->row_start[i + 1]; k++) {
            const int64_t j = a->columns[k];
            const double value = a->values[k], mirrored = *matrix_entry(a, j, i);
            if (j == i) {
                faces.diagonal[i - first] = value;
            } else if (j < first || j >= end || (form == SOME_AS_COUPLINGS && (i + j) % 3 == 0)) {
                faces.cell[faces.couplings] = (int32_t)(i - first);
                faces.column[faces.couplings] = j;
                faces.coupling[faces.couplings++] = value;
            } else if (form == AS_TWIN_FACES) {
                add_face(&faces, i - first, j - first, value / 2, mirrored / 2);
            } else if (j > i) {
                add_face(&faces, i - first, j - first, value, mirrored);
            }
        }
    return faces;
}

static starmg_status create(const struct trial *trial, const struct faces *faces,
                            starmg_operator **op)
{
    return starmg_faces_create(trial->comm, trial->count, faces->count, faces->owner,
                               faces->neighbour, faces->couplings, faces->cell, faces->column, op);
}

static void set_values(const struct trial *trial, const struct faces *faces, bool symmetric)
{
    CHECK_OK(starmg_faces_set_values(trial->op, faces->diagonal, faces->upper,
                                     symmetric ? NULL : faces->lower, faces->coupling));
}

static struct trial by_faces(const struct trial *plain, const struct faces *faces)
{
    struct trial trial = *plain;
    REQUIRE_OK(create(plain, faces, &trial.op));
    return trial_beside(&trial, "");
}

static void faces_give_what_rows_give(void)
{
    const struct model model = model_mixed(14, 11, 9);
    const struct matrix matrices[] = {model_matrix(&model), matrix_of_convection(40, 3)};
    for (int n = 0; n < COUNT(matrices); n++)
        for (enum form form = AS_FACES; form < FORMS; form++) {
            describe("matrix %d in form %d", n, form);
            const double *b = vector_random(matrices[n].rows);
            struct trial plain = trial_of_matrix(
                MPI_COMM_WORLD, form == AS_FACES ? SHARE_GAPS : SHARE_UNEVEN, &matrices[n], "");
            const struct faces faces = faces_of(&plain, form);
            struct trial trial = by_faces(&plain, &faces);
            set_values(&trial, &faces, n == 0);
            CHECK_SOLVED(trial_solve(&trial, b, NULL), trial_solve(&plain, b, NULL).iterations + 1);
            trial_end(&trial);
            trial_end(&plain);
        }
}

static void faces_take_new_values(void)
{
    for (enum form form = AS_FACES; form < FORMS; form++) {
        const struct matrix first = matrix_of_convection(30, 0);
        struct trial plain = trial_of_matrix(MPI_COMM_WORLD, SHARE_UNEVEN, &first, "");
        struct faces faces = faces_of(&plain, form);
        struct trial trial = by_faces(&plain, &faces);
        for (int step = 0; step < 4; step++) {
            describe("form %d, step %d", form, step);
            trial.matrix = matrix_of_convection(30, step % 3 * 0.4);
            faces = faces_of(&trial, form);
            set_values(&trial, &faces, step % 3 == 0);
            CHECK_SOLVED(trial_solve(&trial, vector_random(first.rows), NULL), 20);
        }
        trial_end(&trial);
        trial_end(&plain);
    }
}

static void check_refused(const struct trial *trial, const struct faces *faces, const char *words)
{
    starmg_operator *op = NULL;
    CHECK_STATUS(create(trial, faces, &op), STARMG_BAD_INPUT);
    CHECK_CONTAINS(starmg_message(), words);
    CHECK(op == NULL);
}

static void bad_faces_are_named(void)
{
    const struct matrix matrix = matrix_of_box(12, 12, 0);
    struct trial plain = trial_of_matrix(MPI_COMM_WORLD, SHARE_EVEN, &matrix, "");
    const bool spoils = rank_in(MPI_COMM_WORLD) == 0;
    struct faces faces = faces_of(&plain, SOME_AS_COUPLINGS);
    faces.neighbour[3] = spoils ? (int32_t)plain.count : faces.neighbour[3];
    check_refused(&plain, &faces, "neighbour[3]");
    faces.owner[2] = spoils ? -1 : faces.owner[2];
    check_refused(&plain, &faces, "owner[2] is -1");
    faces.owner = NULL;
    check_refused(&plain, &faces, "owner is NULL");
    faces = faces_of(&plain, SOME_AS_COUPLINGS);
    faces.column[0] = spoils ? 144 : faces.column[0];
    check_refused(&plain, &faces, "144");

    faces = faces_of(&plain, SOME_AS_COUPLINGS);
    struct trial trial = by_faces(&plain, &faces);
    const double *b = vector_random(matrix.rows);
    CHECK_FAILED(trial_solve(&trial, b, NULL), STARMG_BAD_INPUT, "starmg_faces_set_values");
    CHECK_STATUS(starmg_faces_set_values(trial.op, faces.diagonal, faces.upper, NULL, NULL),
                 STARMG_BAD_INPUT);
    CHECK_STATUS(starmg_matrix_set_values(trial.op, faces.upper), STARMG_BAD_INPUT);
    for (int round = 0; round < 2; round++) {
        const double right = faces.diagonal[5];
        faces.diagonal[5] = spoils ? NAN : right;
        set_values(&trial, &faces, true);
        CHECK_FAILED(trial_solve(&trial, b, NULL), STARMG_BAD_INPUT, "row 6|NaN");
        faces.diagonal[5] = right;
        set_values(&trial, &faces, true);
        CHECK_SOLVED(trial_solve(&trial, b, NULL), 15);
    }
    trial_end(&trial);
    trial_end(&plain);
}

static int32_t *narrowed(int64_t count, const int64_t *wide, int64_t less)
{
    int32_t *narrow = allocate(count + 1, sizeof *narrow);
    for (int64_t i = 0; i < count; i++)
        narrow[i] = (int32_t)(wide[i] - less);
    return narrow;
}

static void narrow_indices_give_the_same_bits(void)
{
    const struct matrix matrices[] = {matrix_of_network(3000, 0.01), matrix_of_box(50, 40, 0)};
    const char *const options[] = {"", "tiles=5", "reorder=on"};
    for (int n = 0; n < COUNT(matrices) * COUNT(options); n++) {
        const struct matrix *a = &matrices[n / COUNT(options)];
        const char *option = options[n % COUNT(options)];
        describe("matrix %d with \"%s\"", n / COUNT(options), option);
        struct trial wide = trial_of_matrix(MPI_COMM_WORLD, SHARE_UNEVEN, a, option), narrow = wide;
        const int64_t *start = a->row_start + wide.part.first[0];
        const int64_t entries = start[wide.count] - start[0];
        const int32_t *columns = narrowed(entries, a->columns + start[0], 0);
        REQUIRE_OK(starmg_matrix_create32(MPI_COMM_WORLD, wide.count,
                                          narrowed(wide.count + 1, start, start[0]), columns,
                                          a->values + start[0], &narrow.op));
        narrow = trial_beside(&narrow, option);
        const double *b = vector_random(a->rows);
        const struct outcome first = trial_solve(&wide, b, NULL);
        const struct outcome second = trial_solve(&narrow, b, NULL);
        CHECK_SOLVED(second, 40);
        explained(CHECK(same_outcome(a->rows, &first, &second)));
        for (int64_t k = 0; k < entries; k++)
            CHECK_EQUAL(columns[k], a->columns[start[0] + k]);
        trial_end(&narrow);
        trial_end(&wide);
    }
}

TEST_MAIN(TEST(faces_give_what_rows_give), TEST(faces_take_new_values), TEST(bad_faces_are_named),
          TEST(narrow_indices_give_the_same_bits))
