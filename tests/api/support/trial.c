#include "api/support/trial.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TEXT_SIZE = 1024 };

static char description[TEXT_SIZE];

void describe(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(description, sizeof description, format, arguments);
    va_end(arguments);
}

bool explained(bool holds)
{
    if (!holds && description[0] && rank_in(MPI_COMM_WORLD) == 0)
        printf("failed on: %s\n", description);
    return holds;
}

static void *copy_of(const void *data, size_t size)
{
    return memcpy(allocate(1, size), data, size);
}

static char *copy_text(const char *text)
{
    return copy_of(text, strlen(text) + 1);
}

static void record(struct trial *trial, starmg_status status)
{
    trial->status = status;
    trial->message = status == STARMG_OK ? "" : copy_text(starmg_message());
}

#define STEP(trial, call) ((trial)->status == STARMG_OK ? record((trial), (call)) : (void)0)

/* ---- Handing over ---- */

static void list_unknowns(struct trial *trial, const int64_t cells[3])
{
    const int64_t *first = trial->part.first, *count = trial->part.count;
    trial->indices = allocate(count[0] * count[1] * count[2], sizeof(int64_t));
    for (int64_t z = first[2]; z < first[2] + count[2]; z++)
        for (int64_t y = first[1]; y < first[1] + count[1]; y++)
            for (int64_t x = first[0]; x < first[0] + count[0]; x++)
                trial->indices[trial->count++] = (z * cells[1] + y) * cells[0] + x;
}

double *trial_local(const struct trial *trial, const double *whole)
{
    if (!whole || trial->count == 0)
        return NULL;
    double *local = allocate(trial->count, sizeof *local);
    for (int64_t i = 0; i < trial->count; i++)
        local[i] = whole[trial->indices[i]];
    return local;
}

double *trial_whole(const struct trial *trial, const double *local)
{
    double *whole = allocate(trial->matrix.rows, sizeof *whole);
    for (int64_t i = 0; i < trial->count; i++)
        whole[trial->indices[i]] = local[i];
    /* Not a sum, which would lose the sign of a zero. */
    MPI_Allreduce(MPI_IN_PLACE, whole, trial->matrix.rows * sizeof *whole, MPI_BYTE, MPI_BOR,
                  trial->comm);
    return whole;
}

/* NULL on a rank that does not touch the face. */
static double *local_face(const struct trial *trial, const struct model *model, int face)
{
    const int axis = face / 2;
    const double *whole = model->faces[face].g.values;
    double *local = allocate(trial->count, sizeof *local);
    int64_t count = 0;
    for (int64_t i = 0; whole && i < trial->count; i++)
        if (model_position(model, trial->indices[i], axis) == face % 2 * (model->cells[axis] - 1))
            local[count++] = whole[trial->indices[i]];
    return count ? local : NULL;
}

static void set_coefficient(struct trial *trial, int axis, struct field field)
{
    STEP(trial, starmg_grid_set_coefficient(trial->op, axis, field.values ? 1 : field.value,
                                            trial_local(trial, field.values)));
}

void trial_update_grid(struct trial *trial, const struct model *model)
{
    trial->matrix = model_matrix(model);
    set_coefficient(trial, STARMG_ALL, model->coefficient[0]);
    for (int axis = 0; axis < model->dimensions; axis++) {
        const struct field field = model->coefficient[axis];
        if (field.values != model->coefficient[0].values ||
            field.value != model->coefficient[0].value)
            set_coefficient(trial, axis, field);
        STEP(trial,
             starmg_grid_set_widths(trial->op, axis, model->length[axis], model->widths[axis]));
    }
    STEP(trial, starmg_grid_set_shift(trial->op, model->shift.value,
                                      trial_local(trial, model->shift.values)));
    for (int side = 0; side < 2 * model->dimensions; side++) {
        const struct face *face = &model->faces[side];
        STEP(trial, starmg_grid_set_boundary(trial->op, side, face->kind, face->alpha,
                                             face->g.value, local_face(trial, model, side)));
    }
}

void trial_set(struct trial *trial, const char *options)
{
    char *rest = copy_text(options);
    for (char *value; (value = strtok_r(rest, " ", &rest));) {
        const char *name = strsep(&value, "=");
        STEP(trial, starmg_solver_set(trial->solver, name, value));
        if (strcmp(name, "rtol") == 0)
            trial->rtol = strtod(value, NULL);
        if (strcmp(name, "atol") == 0)
            trial->atol = strtod(value, NULL);
    }
}

struct trial trial_beside(const struct trial *first, const char *options)
{
    struct trial trial = *first;
    trial.solver = NULL;
    trial.rtol = 1e-8;
    trial.atol = 0;
    STEP(&trial, starmg_solver_create(trial.op, &trial.solver));
    trial_set(&trial, options);
    return trial;
}

struct trial trial_of_grid(MPI_Comm comm, enum share share, const struct model *model,
                           const char *options)
{
    struct trial trial = {.comm = comm,
                          .part = share_box(comm, share, model->dimensions, model->cells)};
    int64_t *first = trial.part.first, *count = trial.part.count;
    const bool chosen = share == SHARE_EVEN;
    STEP(&trial, starmg_grid_create(comm, model->dimensions, model->cells, chosen ? NULL : first,
                                    chosen ? NULL : count, &trial.op));
    STEP(&trial, starmg_grid_box(trial.op, first, count));
    list_unknowns(&trial, model->cells);
    trial_update_grid(&trial, model);
    return trial_beside(&trial, options);
}

struct trial trial_of_matrix(MPI_Comm comm, enum share share, const struct matrix *matrix,
                             const char *options)
{
    struct trial trial = {
        .comm = comm, .matrix = *matrix, .part = share_rows(comm, share, matrix->rows)};
    list_unknowns(&trial, (int64_t[]){matrix->rows, 1, 1});
    const int64_t *whole_start = matrix->row_start + trial.part.first[0];
    int64_t *row_start = allocate(trial.count + 1, sizeof *row_start);
    for (int64_t row = 0; row <= trial.count; row++)
        row_start[row] = whole_start[row] - whole_start[0];
    STEP(&trial,
         starmg_matrix_create(comm, trial.count, row_start,
                              trial.count ? matrix->columns + whole_start[0] : NULL,
                              trial.count ? matrix->values + whole_start[0] : NULL, &trial.op));
    return trial_beside(&trial, options);
}

void trial_update_matrix(struct trial *trial, const struct matrix *matrix)
{
    const double *values = matrix->values + matrix->row_start[trial->part.first[0]];
    trial->matrix = *matrix;
    STEP(trial, starmg_matrix_set_values(trial->op, trial->count ? values : NULL));
}

void trial_update_stencil(struct trial *trial, const struct table *table)
{
    double *values = allocate(trial->count * table->points, sizeof *values);
    for (int64_t i = 0; i < trial->count; i++)
        memcpy(values + i * table->points, table_row(table, trial->indices[i]),
               table->points * sizeof *values);
    trial->matrix = table_matrix(table);
    STEP(trial, starmg_stencil_set_values(trial->op, trial->count ? values : NULL));
}

void trial_update_active(struct trial *trial, const struct table *table)
{
    unsigned char *active = table->active ? allocate(trial->count, 1) : NULL;
    for (int64_t i = 0; active && i < trial->count; i++)
        active[i] = table->active[trial->indices[i]];
    trial->inactive = 0;
    for (int64_t cell = 0; active && cell < table->unknowns; cell++)
        trial->inactive += !table->active[cell];
    trial->matrix = table_matrix(table);
    STEP(trial, starmg_stencil_set_active(trial->op, active));
}

struct trial trial_of_stencil(enum share share, const struct table *table, const char *options)
{
    struct trial trial = {.comm = MPI_COMM_WORLD,
                          .part =
                              share_box(MPI_COMM_WORLD, share, table->dimensions, table->cells)};
    int64_t *first = trial.part.first, *count = trial.part.count;
    const bool chosen = share == SHARE_EVEN;
    STEP(&trial, starmg_stencil_create(trial.comm, table->dimensions, table->cells,
                                       chosen ? NULL : first, chosen ? NULL : count, table->points,
                                       table->offsets, table->flags, &trial.op));
    STEP(&trial, starmg_grid_box(trial.op, first, count));
    list_unknowns(&trial, table->cells);
    trial_update_stencil(&trial, table);
    if (table->active)
        trial_update_active(&trial, table);
    return trial_beside(&trial, options);
}

struct trial trial_of_form(bool as_matrix, const struct model *model, const char *options)
{
    if (!as_matrix)
        return trial_of_grid(MPI_COMM_WORLD, SHARE_UNEVEN, model, options);
    const struct matrix matrix = model_matrix(model);
    return trial_of_matrix(MPI_COMM_WORLD, SHARE_UNEVEN, &matrix, options);
}

void trial_update_form(struct trial *trial, bool as_matrix, const struct model *model)
{
    if (as_matrix) {
        const struct matrix matrix = model_matrix(model);
        trial_update_matrix(trial, &matrix);
    } else {
        trial_update_grid(trial, model);
    }
}

void trial_end(struct trial *trial)
{
    CHECK_OK(starmg_solver_destroy(trial->solver));
    CHECK_OK(starmg_operator_destroy(trial->op));
}

double *trial_precondition(const struct trial *trial, const double *r)
{
    double *z = trial_local(trial, vector_of(trial->matrix.rows, NAN));
    CHECK_EQUAL(starmg_precondition(trial->solver, trial_local(trial, r), z), STARMG_OK);
    return trial_whole(trial, z);
}

double *trial_grid_rhs(struct trial *trial, const struct model *model)
{
    double *b = allocate(trial->count, sizeof *b);
    STEP(trial, starmg_grid_rhs(trial->op, model->source.value,
                                trial_local(trial, model->source.values), b));
    return trial_whole(trial, b);
}

/* ---- Checking ---- */

static bool is_alike_on_all_ranks(MPI_Comm comm, const void *data, size_t size)
{
    uint64_t hash = 0, first_hash = 0;
    for (size_t i = 0; i < size; i++)
        hash = hash * 1000003 + ((const unsigned char *)data)[i] + 1;
    first_hash = hash;
    MPI_Bcast(&first_hash, 1, MPI_UINT64_T, 0, comm);
    return hash == first_hash;
}

static bool read_report(const struct trial *trial, struct outcome *outcome, double *claimed)
{
    const starmg_report *report = NULL;
    if (!CHECK_OK(starmg_solver_report(trial->solver, &report)))
        return false;
    const size_t history_size = (report->iterations + 1) * sizeof(double);
    *claimed = report->residual;
    outcome->iterations = report->iterations;
    outcome->level_count = report->level_count;
    outcome->history = copy_of(report->history, history_size);
    outcome->method = copy_text(report->method);
    outcome->notes = copy_text(report->notes);
    for (int level = 0; level < report->level_count; level++)
        outcome->algebraic |= strcmp(report->levels[level]->kind, "sparse") == 0;

    bool good = CHECK_EQUAL(report->converged, outcome->status == STARMG_OK);
    good &= CHECK_EQUAL(report->unknowns, trial->matrix.rows - trial->inactive);
    good &= CHECK(is_alike_on_all_ranks(trial->comm, report->history, history_size));
    good &= CHECK(is_alike_on_all_ranks(trial->comm, report->method, strlen(report->method)));
    good &= CHECK(is_alike_on_all_ranks(trial->comm, report->notes, strlen(report->notes)));
    return good;
}

static bool check_claims(const struct trial *trial, const double *b, const double *guess,
                         struct outcome *outcome)
{
    double claimed = NAN;
    bool good = read_report(trial, outcome, &claimed);
    const struct residual before = matrix_residual(&trial->matrix, b, guess);
    const struct residual after = matrix_residual(&trial->matrix, b, outcome->x);
    const double size = norm_of(trial->matrix.rows, b);
    const double tolerance = fmax(trial->rtol * size, trial->atol);
    outcome->residual = after.norm == 0 ? 0 : after.norm / size;

    /* Rounding excuses little, or a huge x would excuse anything. */
    if (outcome->status == STARMG_OK)
        good &= CHECK_AT_MOST(
            after.norm,
            tolerance + fmin(after.rounding, trial->near_floor ? INFINITY : tolerance / 10));
    else
        good &= CHECK_AT_MOST(after.norm, before.norm * (1 + 1e-9) + before.rounding);
    if (size > 0 && outcome->history) {
        good &= CHECK_NEAR(claimed, outcome->residual,
                           1e-9 * outcome->residual + after.rounding / size);
        good &= CHECK_NEAR(outcome->history[0], before.norm / size,
                           (1e-9 * before.norm + before.rounding) / size);
    }
    return good;
}

struct outcome trial_solve(struct trial *trial, const double *b, const double *guess)
{
    const int64_t unknowns = trial->matrix.rows;
    guess = guess ? guess : vector_of(unknowns, 0);
    double *local_b = trial_local(trial, b), *local_x = trial_local(trial, guess);
    STEP(trial, starmg_solve(trial->solver, local_b, local_x));
    struct outcome outcome = {.status = trial->status,
                              .message = trial->message,
                              .x = trial_whole(trial, local_x),
                              .residual = NAN,
                              .method = "",
                              .notes = ""};
    trial->status = STARMG_OK;

    bool good = CHECK(is_alike_on_all_ranks(trial->comm, &outcome.status, sizeof outcome.status));
    good &= CHECK(is_alike_on_all_ranks(trial->comm, outcome.message, strlen(outcome.message)));
    good &= CHECK(!local_b || same_bits(trial->count, local_b, trial_local(trial, b)));
    if (outcome.status == STARMG_OK || outcome.status == STARMG_NOT_CONVERGED)
        good &= check_claims(trial, b, guess, &outcome);
    else
        good &= CHECK(same_bits(unknowns, outcome.x, guess));
    explained(good);
    return outcome;
}

struct outcome solve_grid(enum share share, const struct model *model, const double *b,
                          const char *options)
{
    struct trial trial = trial_of_grid(MPI_COMM_WORLD, share, model, options);
    const double *used = b ? b : trial_grid_rhs(&trial, model);
    const struct outcome outcome = trial_solve(&trial, used, NULL);
    if (!b && outcome.status != STARMG_BAD_INPUT)
        explained(CHECK_AT_MOST(relative_distance(model->unknowns, used, model_rhs(model)), 1e-13));
    trial_end(&trial);
    return outcome;
}

struct outcome solve_matrix(enum share share, const struct matrix *matrix, const double *b,
                            const char *options)
{
    struct trial trial = trial_of_matrix(MPI_COMM_WORLD, share, matrix, options);
    const struct outcome outcome = trial_solve(&trial, b ? b : vector_random(matrix->rows), NULL);
    trial_end(&trial);
    return outcome;
}

static bool check_outcome(test_site site, const struct outcome *outcome, bool holds,
                          const char *expectation)
{
    char text[2 * TEXT_SIZE];
    snprintf(text, sizeof text,
             "%s gave status %d \"%s\" and residual %.2g in %d iterations of [%s]: \"%s\"",
             site.expression, outcome->status, outcome->message, outcome->residual,
             outcome->iterations, outcome->method, expectation);
    site.expression = text;
    return explained(test_true(site, holds));
}

bool check_solved(test_site site, struct outcome outcome, int most_iterations)
{
    char expectation[TEXT_SIZE / 4];
    snprintf(expectation, sizeof expectation, "solved within %d", most_iterations);
    const bool holds = outcome.status == STARMG_OK && outcome.iterations <= most_iterations;
    return check_outcome(site, &outcome, holds, expectation);
}

static bool mentions(const char *message, const char *word)
{
    for (const char *at = message; (at = strcasestr(at, word)); at++)
        if (!isdigit((unsigned char)at[strlen(word)]))
            return true;
    return false;
}

bool check_failed(test_site site, struct outcome outcome, starmg_status status, const char *words)
{
    char expectation[TEXT_SIZE / 4];
    snprintf(expectation, sizeof expectation, "status %d mentioning %s", status, words);
    bool holds = outcome.status == status && outcome.message[0];
    char *rest = copy_text(words);
    for (const char *word; (word = strtok_r(rest, "|", &rest));)
        holds &= mentions(outcome.message, word);
    return check_outcome(site, &outcome, holds, expectation);
}

bool same_outcome(int64_t unknowns, const struct outcome *first, const struct outcome *second)
{
    return first->history && second->history && first->iterations == second->iterations &&
           same_bits(first->iterations + 1, first->history, second->history) &&
           same_bits(unknowns, first->x, second->x);
}
