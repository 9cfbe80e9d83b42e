/* The wavefront. A phase is an instruction that applies A, or the start, with the others up to the
 * next such. Each phase works one plane behind the one before, and reads that one's last three. */
#include "codelets/element/row_transfer.h"

struct phase {
    const struct instruction *first, *end;
    struct box rows; /* that it covers */
    double *planes;  /* NULL for the last phase, whose rows nobody reads */
};

struct wavefront {
    const struct element_tile *tile;
    const struct program *program;
    const struct pass_data *data;
    int64_t cells;
    double *zeros, *alternating, *image, *spare, *last;
    double sum;
};

KERNEL_INLINE double *phase_row(const struct wavefront *front, const struct phase *phase, int64_t j,
                                int64_t k)
{
    if (!phase->planes)
        return front->last;
    if (!box_has_row(&phase->rows, j, k))
        return front->zeros;
    return phase->planes +
           (k % 3 * phase->rows.count[Y] + j - phase->rows.first[Y]) * front->tile->stride;
}

/* Three rows' share of A u. Differences keep it exact for constants, whatever the contrast. */
KERNEL_INLINE void add_rows(int64_t cells, const double *restrict centre,
                            const double *const rows[3], const double *const weights[9],
                            bool has_centre, bool constant, double *restrict image)
{
    double same[9];
    for (int point = 0; point < 9; point++)
        same[point] = has_centre && point == 4 ? 0 : weights[point][1];
#ifdef __clang__
#pragma clang loop vectorize(assume_safety)
#else
#pragma GCC ivdep
#endif
    for (int64_t i = 1; i < cells; i++) {
        double sums[3] = {has_centre ? 0 : image[i], 0, 0};
#pragma GCC unroll 9
        for (int point = 0; point < 9; point++)
            if (!has_centre || point != 4)
                sums[point / 3] += (constant ? same[point] : weights[point][i]) *
                                   (centre[i] - rows[point / 3][i + point % 3 - 1]);
        image[i] = sums[0] + sums[1] + sums[2];
    }
}

static void apply_row(const struct wavefront *front, const struct phase *before, int64_t j,
                      int64_t k, double *image)
{
    const struct element_tile *tile = front->tile;
    const double *centre = phase_row(front, before, j, k);
    const bool constant = stencil_row_is_constant(tile, front->data->stencil, j, k);
    for (int turn = 0; turn <= 2 * y_reach(tile); turn++) {
        const int dy = turn == 2 ? -1 : turn;
        const double *rows[3], *weights[9] = {0};
        for (int dz = -1; dz <= 1; dz++) {
            rows[dz + 1] = phase_row(front, before, j + dy, k + dz);
            for (int dx = -1; dx <= 1; dx++)
                if (dx != 0 || dy != 0 || dz != 0)
                    weights[3 * dz + dx + 4] =
                        stencil_weights(tile, front->data->stencil, j, k, dx, dy, dz);
        }
        if (turn == 0 && constant)
            add_rows(front->cells, centre, rows, weights, true, true, image);
        else if (turn == 0)
            add_rows(front->cells, centre, rows, weights, true, false, image);
        else if (constant)
            add_rows(front->cells, centre, rows, weights, false, true, image);
        else
            add_rows(front->cells, centre, rows, weights, false, false, image);
    }
}

KERNEL_INLINE const double *pivots_of(const struct wavefront *front, int64_t j, int64_t k)
{
    return stencil_pivots(front->tile, front->data->stencil, j, k, front->program->pivot);
}

/* By vertices, like u. */
KERNEL_INLINE const double *operand_row(const struct wavefront *front, int operand, int64_t j,
                                        int64_t k)
{
    return operand == NO_OPERAND ? front->zeros
                                 : element_row(&front->data->fine[operand], j, k) - 1;
}

static double dot_row(int64_t cells, const double *u, const double *v)
{
    lanes sums[2] = {0};
    int64_t i = 1;
    for (; i + 2 * LANES <= cells; i += 2 * LANES)
        for (int half = 0; half < 2; half++)
            sums[half] += lanes_load(u + i + half * LANES) * lanes_load(v + i + half * LANES);
    double sum = lanes_sum(sums[0] + sums[1]);
    for (; i < cells; i++)
        sum += u[i] * v[i];
    return sum;
}

/* The vertices of one parity, and then the others with what that changed in their residuals. */
static void gauss_seidel_row(const struct wavefront *front, const struct instruction *instruction,
                             int64_t j, int64_t k, const double *restrict old, double *restrict u)
{
    const struct tile_stencil stencil = front->data->stencil;
    const double *restrict b = operand_row(front, instruction->operand, j, k);
    const double *restrict pivots = pivots_of(front, j, k), *restrict image = front->image;
    const double *restrict goes_first = front->alternating + instruction->reverse;
    const double *restrict right = stencil_weights(front->tile, stencil, j, k, 1, 0, 0);
    const double weight = instruction->weight;
    const int64_t cells = front->cells;
    double *restrict steps = front->spare;
    steps[0] = steps[cells] = 0;
    for (int64_t i = 1; i < cells; i++)
        steps[i] = goes_first[i] * weight * pivots[i] * (b[i] - image[i]);
    for (int64_t i = 1; i < cells; i++)
        u[i] =
            old[i] + weight * pivots[i] *
                         (b[i] - image[i] + right[i - 1] * steps[i - 1] + right[i] * steps[i + 1]);
}

static bool passes_through(const struct wavefront *front, const struct instruction *instruction,
                           int64_t j, int64_t k)
{
    const int colour = (int)(k % 2 + 2 * (j % 2));
    return (front->program->frozen && !box_has_row(&front->tile->own, j, k)) ||
           (instruction->opcode == OP_RELAX && instruction->colour != ALL_COLOURS &&
            instruction->colour != colour);
}

static void begin_phase(struct wavefront *front, const struct phase *phase, int64_t j, int64_t k,
                        double *restrict u)
{
    const struct instruction *instruction = phase->first;
    const double *restrict old = phase_row(front, phase - 1, j, k);
    const double weight = instruction->weight;
    const int64_t cells = front->cells;
    if (passes_through(front, instruction, j, k)) {
        memcpy(u, old, (size_t)cells * sizeof *u);
        return;
    }
    apply_row(front, phase - 1, j, k, front->image);
    const double *restrict image = front->image, *restrict pivots = pivots_of(front, j, k);
    const double *restrict v = operand_row(front, instruction->operand, j, k);
    if (instruction->opcode == OP_RELAX && instruction->colour != ALL_COLOURS)
        gauss_seidel_row(front, instruction, j, k, old, u);
    else if (instruction->opcode == OP_RELAX)
        for (int64_t i = 1; i < cells; i++)
            u[i] = old[i] + weight * pivots[i] * (v[i] - image[i]);
    else if (instruction->opcode == OP_RESIDUAL)
        for (int64_t i = 1; i < cells; i++)
            u[i] = weight * (v[i] - image[i]);
    else if (instruction->opcode == OP_DEFECT)
        for (int64_t i = 1; i < cells; i++)
            u[i] = old[i] / (weight * pivots[i]) - image[i];
    else
        front->sum += dot_row(cells, old, image);
}

static void transfer_row(const struct wavefront *front, const struct instruction *instruction,
                         int64_t j, int64_t k, double *u)
{
    const struct element_tile *tile = front->tile;
    double *coarse = front->data->coarse[instruction->operand - FINE_OPERANDS];
    struct parent parents[4];
    const int count = find_parents(tile, front->data->transfer, coarse, j, k, parents);
    if (instruction->opcode == OP_PROLONG)
        prolong_row(tile, parents, count, instruction->weight, u, front->spare);
    else if (instruction->opcode == OP_RESTRICT)
        restrict_row(tile, parents, count, u, front->spare);
    else
        inject_row(tile, j, k, u, coarse);
}

static void execute(struct wavefront *front, const struct instruction *instruction, int64_t j,
                    int64_t k, double *restrict u)
{
    const double weight = instruction->weight;
    const int64_t cells = front->cells;
    if (instruction->opcode >= OP_STORE && !box_has_row(&front->tile->own, j, k))
        return;
    if (instruction->operand >= FINE_OPERANDS) {
        transfer_row(front, instruction, j, k, u);
        return;
    }
    const double *restrict pivots = pivots_of(front, j, k);
    const double *restrict v = operand_row(front, instruction->operand, j, k);
    switch (instruction->opcode) {
    case OP_ADD:
        /* A weight of 0 leaves u as it is, whatever v holds. */
        for (int64_t i = 1; weight != 0 && i < cells; i++)
            u[i] += weight * v[i];
        break;
    case OP_SEED:
        for (int64_t i = 1; i < cells; i++)
            u[i] += weight * pivots[i] * v[i];
        break;
    case OP_SCALE:
        for (int64_t i = 1; i < cells; i++)
            u[i] *= weight;
        break;
    case OP_DIVIDE:
        for (int64_t i = 1; i < cells; i++)
            u[i] *= weight * pivots[i];
        break;
    case OP_STORE:
        memcpy((double *)v + 1, u + 1, (size_t)(cells - 1) * sizeof *u);
        break;
    default:
        front->sum += dot_row(cells, u, instruction->operand == NO_OPERAND ? u : v);
    }
}

static void run_plane(struct wavefront *front, const struct phase *phase, bool is_first, int64_t k)
{
    for (int64_t j = phase->rows.first[Y]; j < box_end(&phase->rows, Y); j++) {
        double *u = phase_row(front, phase, j, k);
        if (is_first)
            memset(u, 0, (size_t)front->cells * sizeof *u);
        else
            begin_phase(front, phase, j, k, u);
        u[0] = u[front->cells] = 0;
        for (const struct instruction *next = phase->first + !is_first; next < phase->end; next++)
            execute(front, next, j, k, u);
    }
}

static int plan_phases(const struct wavefront *front, double *room, struct phase *phases)
{
    const struct program *program = front->program;
    int count = 1;
    phases[0].first = program->instructions;
    for (int i = 0; i < program->count; i++)
        if (applies_operator(program->instructions[i].opcode))
            phases[count++].first = &program->instructions[i];
    for (int p = 0; p < count; p++) {
        const int later = count - 1 - p;
        phases[p].end = later ? phases[p + 1].first : program->instructions + program->count;
        phases[p].rows = rows_around(front->tile, front->tile->own,
                                     program->frozen && later ? 1 : later, front->cells - 1);
        phases[p].planes = later ? room : NULL;
        room += 3 * phases[p].rows.count[Y] * front->tile->stride;
    }
    return count;
}

static double run(const struct element_tile *tile, const struct program *program,
                  const struct pass_data *data, void *scratch)
{
    double *rows = scratch;
    const int64_t stride = tile->stride;
    struct wavefront front = {tile,
                              program,
                              data,
                              tile->cells,
                              rows,
                              rows + stride,
                              rows + 2 * stride,
                              rows + 3 * stride,
                              rows + 4 * stride,
                              0};
    for (int64_t i = 0; i < stride; i++) {
        front.zeros[i] = 0;
        front.alternating[i] = (double)(~i & 1);
    }
    for (int i = 0; i < program->count; i++) {
        const struct instruction *instruction = &program->instructions[i];
        if (instruction->opcode == OP_RESTRICT || instruction->opcode == OP_INJECT)
            memset(data->coarse[instruction->operand - FINE_OPERANDS], 0,
                   (size_t)box_size(&tile->coarse) * sizeof(double));
    }
    struct phase phases[MOST_PHASES];
    const int count = plan_phases(&front, rows + PASS_SPARE_ROWS * stride, phases);
    for (int64_t k = phases[0].rows.first[Z]; k < box_end(&tile->own, Z) + count - 1; k++)
        for (int p = 0; p < count; p++)
            if (box_has_row(&phases[p].rows, tile->own.first[Y], k - p))
                run_plane(&front, &phases[p], p == 0, k - p);
    return front.sum;
}

const struct element_pass_kernels KERNEL(element_pass_kernels) = {run};
