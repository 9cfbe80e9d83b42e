/* A two-grid method as a task graph of its own, from starmg's codelets:
 *
 *     -div grad u = f  on the unit square,  with the solution u = sin(pi x) sin(2 pi y).
 *
 * starmg gives the levels' tiles and operators. The program owns every vector, copies ghosts and
 * coarse cells between tiles, and solves the coarse problem by over-relaxation. */
#include "example.h"
#include <starmg_codelets.h>
#include <stddef.h>

enum { CELLS = 48, COARSE_SWEEPS = 24, MOST_CYCLES = 20, GHOST_BOXES = 6 };

static const double pi = 3.14159265358979323846;

/* For each tile, an array over one box or over its ghosts. */
struct field {
    int count, box_count;
    struct part {
        const starmg_box *boxes;
        double *values;
        starpu_data_handle_t handle;
    } * parts;
};

struct level {
    int count;
    const starmg_tile *const *tiles;
    struct field x, b, ghosts;
};

static int64_t size_of(const starmg_box *box)
{
    return box->count[0] * box->count[1];
}

static int64_t place_in(const starmg_box *box, int64_t i, int64_t j)
{
    return (j - box->first[1]) * box->count[0] + i - box->first[0];
}

static starmg_box overlap(const starmg_box *a, const starmg_box *b)
{
    starmg_box both = *a;
    for (int axis = 0; axis < 2; axis++) {
        const int64_t a_end = a->first[axis] + a->count[axis],
                      b_end = b->first[axis] + b->count[axis];
        both.first[axis] = a->first[axis] > b->first[axis] ? a->first[axis] : b->first[axis];
        const int64_t count = (a_end < b_end ? a_end : b_end) - both.first[axis];
        both.count[axis] = count > 0 ? count : 0;
    }
    return both;
}

/* `member` is the offset of the boxes in a starmg_tile. */
static struct field field_create(const struct level *level, size_t member, int box_count)
{
    struct field field = {level->count, box_count, zeros(level->count, sizeof(struct part))};
    for (int tile = 0; tile < level->count; tile++) {
        struct part *part = &field.parts[tile];
        int64_t length = 0;
        part->boxes = (const starmg_box *)((const char *)level->tiles[tile] + member);
        for (int box = 0; box < box_count; box++)
            length += size_of(&part->boxes[box]);
        part->values = zeros(length, sizeof(double));
        starpu_vector_data_register(&part->handle, STARPU_MAIN_RAM, (uintptr_t)part->values,
                                    length > 0 ? length : 1, sizeof(double));
    }
    return field;
}

static void field_destroy(struct field *field)
{
    for (int tile = 0; tile < field->count; tile++) {
        starpu_data_unregister(field->parts[tile].handle);
        free(field->parts[tile].values);
    }
    free(field->parts);
}

static struct level level_create(starmg_solver *solver, int number)
{
    struct level level;
    check(starmg_solver_tiles(solver, number, &level.count, &level.tiles));
    level.x = field_create(&level, offsetof(starmg_tile, cells), 1);
    level.b = field_create(&level, offsetof(starmg_tile, cells), 1);
    level.ghosts = field_create(&level, offsetof(starmg_tile, ghosts), GHOST_BOXES);
    return level;
}

/* ---- The program's own codelets ---- */

struct copy {
    starmg_box from, to;
    int64_t offset; /* of the second box in its array */
};

static void copy_cells(void *buffers[], void *packed)
{
    struct copy copy;
    starpu_codelet_unpack_args(packed, &copy);
    const double *from = (double *)STARPU_VECTOR_GET_PTR(buffers[0]);
    double *to = (double *)STARPU_VECTOR_GET_PTR(buffers[1]) + copy.offset;
    const starmg_box both = overlap(&copy.from, &copy.to);
    for (int64_t j = both.first[1]; j < both.first[1] + both.count[1]; j++)
        memcpy(to + place_in(&copy.to, both.first[0], j),
               from + place_in(&copy.from, both.first[0], j), both.count[0] * sizeof *to);
}

static void clear(void *buffers[], void *packed)
{
    (void)packed;
    memset((void *)STARPU_VECTOR_GET_PTR(buffers[0]), 0,
           STARPU_VECTOR_GET_NX(buffers[0]) * sizeof(double));
}

static struct starpu_codelet copy_codelet = {.cpu_funcs = {copy_cells},
                                             .nbuffers = 2,
                                             .modes = {STARPU_R, STARPU_RW}},
                             clear_codelet = {
                                 .cpu_funcs = {clear}, .nbuffers = 1, .modes = {STARPU_W}};

/* Fills every box of `to` from the tiles of `from` that hold its cells. */
static void gather(const struct field *from, const struct field *to)
{
    for (const struct part *target = to->parts; target < to->parts + to->count; target++) {
        int64_t offset = 0;
        for (int box = 0; box < to->box_count; offset += size_of(&target->boxes[box++]))
            for (const struct part *source = from->parts; source < from->parts + from->count;
                 source++) {
                struct copy copy = {source->boxes[0], target->boxes[box], offset};
                const starmg_box both = overlap(&copy.from, &copy.to);
                if (size_of(&both) > 0)
                    check_starpu(starpu_task_insert(&copy_codelet, STARPU_R, source->handle,
                                                    STARPU_RW, target->handle, STARPU_VALUE, &copy,
                                                    sizeof copy, 0));
            }
    }
}

/* ---- The graph ---- */

/* The codelet's buffers are in `fields`, which ends with NULL. */
static void on_each_tile(const struct level *level, starmg_operation operation,
                         starmg_arguments arguments, const struct field *const fields[])
{
    struct starpu_codelet *codelet = starmg_codelet(operation);
    for (int tile = 0; tile < level->count; tile++) {
        struct starpu_data_descr data[STARPU_NMAXBUFS];
        for (int i = 0; fields[i]; i++)
            data[i] = (struct starpu_data_descr){.handle = fields[i]->parts[tile].handle,
                                                 .mode = codelet->modes[i]};
        arguments.tile = level->tiles[tile];
        check_starpu(starpu_task_insert(codelet, STARPU_DATA_MODE_ARRAY, data, codelet->nbuffers,
                                        STARPU_VALUE, &arguments, sizeof arguments, 0));
    }
}

static void smooth(const struct level *level, int sweeps, double weight)
{
    for (int step = 0; step < 2 * sweeps; step++) {
        gather(&level->x, &level->ghosts);
        on_each_tile(
            level, STARMG_SMOOTH,
            (starmg_arguments){.colour = step % 2 ? STARMG_BLACK : STARMG_RED, .weight = weight},
            (const struct field *[]){&level->x, &level->ghosts, &level->b, NULL});
    }
}

struct two_grid {
    struct level fine, coarse;
    struct field r, restricted, interpolated;
};

static void form_residual(const struct two_grid *method)
{
    const struct level *fine = &method->fine;
    gather(&fine->x, &fine->ghosts);
    on_each_tile(fine, STARMG_RESIDUAL, (starmg_arguments){0},
                 (const struct field *[]){&fine->x, &fine->ghosts, &fine->b, &method->r, NULL});
}

static void submit_cycle(const struct two_grid *method)
{
    const struct level *fine = &method->fine, *coarse = &method->coarse;
    smooth(fine, 2, 1.15);
    form_residual(method);
    gather(&method->r, &fine->ghosts);
    on_each_tile(fine, STARMG_RESTRICT, (starmg_arguments){0},
                 (const struct field *[]){&method->r, &fine->ghosts, &method->restricted, NULL});
    gather(&method->restricted, &coarse->b);

    for (int tile = 0; tile < coarse->count; tile++)
        check_starpu(starpu_task_insert(&clear_codelet, STARPU_W, coarse->x.parts[tile].handle, 0));
    smooth(coarse, COARSE_SWEEPS, 2 / (1 + sin(2 * pi / CELLS)));

    gather(&coarse->x, &method->interpolated);
    on_each_tile(fine, STARMG_PROLONG, (starmg_arguments){0},
                 (const struct field *[]){&method->interpolated, &fine->x, NULL});
    smooth(fine, 2, 1.15);
}

/* ---- On the host ---- */

static double exact(const starmg_box *box, int64_t place)
{
    const int64_t i = box->first[0] + place % box->count[0],
                  j = box->first[1] + place / box->count[0];
    return sin(pi * (i + 0.5) / CELLS) * sin(2 * pi * (j + 0.5) / CELLS);
}

/* Adds `factor` times the exact solution to a field, and returns its 2-norm. */
static double add_and_measure(const struct field *field, double factor)
{
    double sum = 0;
    for (const struct part *part = field->parts; part < field->parts + field->count; part++) {
        check_starpu(starpu_data_acquire(part->handle, STARPU_RW));
        for (int64_t place = 0; place < size_of(part->boxes); place++) {
            part->values[place] += factor * exact(part->boxes, place);
            sum += part->values[place] * part->values[place];
        }
        starpu_data_release(part->handle);
    }
    return sqrt(sum);
}

int main(int argc, char **argv)
{
    const bool json = wants_json(argc, argv);
    MPI_Init(&argc, &argv);
    check_starpu(starpu_init(NULL));

    starmg_operator *square = NULL;
    starmg_solver *solver = NULL;
    check(starmg_grid_create(MPI_COMM_SELF, 2, (int64_t[]){CELLS, CELLS}, NULL, NULL, &square));
    check(starmg_solver_create(square, &solver));
    check(starmg_solver_set(solver, "coarsening", "full"));
    check(starmg_solver_set(solver, "tiles", "4"));

    struct two_grid method = {.fine = level_create(solver, 0), .coarse = level_create(solver, 1)};
    method.r = field_create(&method.fine, offsetof(starmg_tile, cells), 1);
    method.restricted = field_create(&method.fine, offsetof(starmg_tile, restricted), 1);
    method.interpolated = field_create(&method.fine, offsetof(starmg_tile, interpolated), 1);

    /* The equations are integrated over cells. */
    const double b_norm = add_and_measure(&method.fine.b, 5 * pi * pi / (CELLS * CELLS));
    struct tally tally = {.failures = 1};
    while (tally.failures && tally.iterations < MOST_CYCLES) {
        tally.iterations++;
        submit_cycle(&method);
        form_residual(&method);
        tally.log_reduction = log(add_and_measure(&method.r, 0) / b_norm);
        tally.failures = !(tally.log_reduction <= log(1e-8));
    }
    const double error = add_and_measure(&method.fine.x, -1) / CELLS;

    struct field *const fields[] = {&method.fine.x,   &method.fine.b,     &method.fine.ghosts,
                                    &method.coarse.x, &method.coarse.b,   &method.coarse.ghosts,
                                    &method.r,        &method.restricted, &method.interpolated};
    for (size_t i = 0; i < sizeof fields / sizeof(struct field *); i++)
        field_destroy(fields[i]);
    check(starmg_wait(solver));
    check(starmg_solver_destroy(solver));
    check(starmg_operator_destroy(square));
    starpu_shutdown();
    const int status =
        tally_print_with(&tally, json, "error", "Root mean square error of u", error);
    MPI_Finalize();
    return status;
}
