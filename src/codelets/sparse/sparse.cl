/* As the host's sparse kernels, with one item for each row. A missing matrix has no entries. */
#include "runtime/device/dialect.h"

#include "codelets/sparse/launches.h"

typedef GLOBAL const struct slices *matrix;

#define ARRAY(type, a, member) ((GLOBAL const type *)((GLOBAL const char *)(a) + (a)->member))

/* The entries k, k + SLICE_ROWS, ... before `end`. */
struct row {
    GLOBAL const real *value;
    GLOBAL const uint16_t *offset;
    GLOBAL const int32_t *column;
    int32_t base;
    int64_t k, end;
};

FUNCTION struct row row_at(matrix a, int part, int64_t place)
{
    struct row row = {0, 0, 0, 0, 0, 0};
    if (a && a->part[part]) {
        GLOBAL const struct slice *slice = ARRAY(struct slice, a, part[part]) + place / SLICE_ROWS;
        row.value = ARRAY(real, a, value) + (int64_t)slice->first * SLICE_ROWS;
        row.base = slice->base;
        if (row.base < 0)
            row.column = ARRAY(int32_t, a, column) + (int64_t)~row.base * SLICE_ROWS;
        else
            row.offset = ARRAY(uint16_t, a, offset) + (int64_t)slice->first * SLICE_ROWS;
        row.k = place % SLICE_ROWS;
        row.end = (int64_t)(slice[1].first - slice->first) * SLICE_ROWS;
    }
    return row;
}

FUNCTION int column_of(struct row row)
{
    return row.base < 0 ? row.column[row.k] : row.base + row.offset[row.k];
}

/* Sums over a row of a_ij (x_j - centre) and of a_ij (x_j - centre)^2. */
struct terms {
    real linear, square;
};

FUNCTION struct terms add_part(struct terms terms, matrix a, int part, int64_t place,
                               GLOBAL const real *x, real centre)
{
    for (struct row row = row_at(a, part, place); row.k < row.end; row.k += SLICE_ROWS) {
        const real step = x[column_of(row)] - centre, term = row.value[row.k] * step;
        terms.linear += term;
        terms.square += term * step;
    }
    return terms;
}

FUNCTION real part_product(matrix a, int part, int64_t place, GLOBAL const real *x)
{
    const struct terms none = {0, 0};
    return add_part(none, a, part, place, x, 0).linear;
}

/* An operator's row at a place, or -1 in a lane to spare. */
FUNCTION int row_of(matrix a, int64_t place)
{
    GLOBAL const int32_t *row = ARRAY(int32_t, a, row) + place;
    return place % SLICE_ROWS > 0 && row[0] == row[-1] ? -1 : row[0];
}

FUNCTION real inflow_ahead(matrix a, int ahead, int64_t place, int i, GLOBAL const real *x,
                           GLOBAL const real *ghosts)
{
    return ARRAY(real, a, slack)[place] * x[i] - part_product(a, ahead, place, x) -
           part_product(a, PART_BORDER, place, ghosts);
}

FUNCTION struct terms multiply(matrix a, int64_t place, int i, GLOBAL const real *x,
                               GLOBAL const real *ghosts)
{
    const real centre = x[i], own = ARRAY(real, a, sum)[place] * centre;
    struct terms terms = {own, -2 * own * centre};
    terms = add_part(terms, a, PART_LOWER, place, x, centre);
    terms = add_part(terms, a, PART_UPPER, place, x, centre);
    return add_part(terms, a, PART_BORDER, place, ghosts, centre);
}

/* Without `b` it is the back substitution x = (D + U)^-1 D x. */
KERNEL sweep(struct sweep_launch s, GLOBAL const int32_t *schedule, matrix a, GLOBAL const real *b,
             GLOBAL const real *ghosts, GLOBAL real *x)
{
    const int behind = s.direction > 0 ? PART_LOWER : PART_UPPER;
    const int ahead = s.direction > 0 ? PART_UPPER : PART_LOWER;
    for (int wave = 0; wave < s.waves; wave++) {
        GLOBAL const int32_t *start = schedule + s.slices + s.first_wave + wave * s.direction;
        const int first = start[0], count = SLICE_ROWS * (start[1] - first);
        FOR_EACH (n, count) {
            const int64_t place =
                (int64_t)schedule[first + n / SLICE_ROWS] * SLICE_ROWS + n % SLICE_ROWS;
            const int i = row_of(a, place);
            if (i < 0)
                continue;
            const real inverse = ARRAY(real, a, inverse)[place];
            real rest = -part_product(a, behind, place, x);
            if (!s.from_zero)
                rest += inflow_ahead(a, ahead, place, i, x, ghosts);
            x[i] = b ? (b[i] + rest) * inverse : x[i] + rest * inverse;
        }
        GROUP_BARRIER();
    }
}

/* Without `b`, what a sweep from zero has left, and without `x`, b. If it `scales`, Jacobi's step.
 */
KERNEL residual(struct slices_launch launch, matrix a, GLOBAL const real *b, GLOBAL const real *x,
                GLOBAL const real *ghosts, GLOBAL real *r)
{
    FOR_EACH (place, launch.slices * SLICE_ROWS) {
        const int i = row_of(a, place);
        if (i < 0)
            continue;
        const real rest = !b   ? inflow_ahead(a, PART_UPPER, place, i, x, ghosts)
                          : !x ? b[i]
                               : b[i] - multiply(a, place, i, x, ghosts).linear;
        r[i] = launch.scales ? (real)launch.factor * ARRAY(real, a, inverse)[place] * rest : rest;
    }
}

KERNEL product(struct slices_launch launch, matrix a, GLOBAL const real *p,
               GLOBAL const real *ghosts, GLOBAL real *q, GLOBAL double *partials)
{
    SHARED double room[GROUP_SIZE];
    double energy = 0;
    FOR_EACH (place, launch.slices * SLICE_ROWS) {
        const int i = row_of(a, place);
        if (i < 0)
            continue;
        const struct terms terms = multiply(a, place, i, p, ghosts);
        q[i] = terms.linear;
        energy -= terms.square / 2;
    }
    add_to_partials(energy, room, partials, 0);
}

KERNEL dot_product(struct rows_launch launch, GLOBAL const real *b, GLOBAL const real *x,
                   GLOBAL double *partials)
{
    SHARED double room[GROUP_SIZE];
    double sum = 0;
    FOR_EACH (i, launch.rows)
        sum += (double)b[i] * x[i];
    add_to_partials(sum, room, partials, 0);
}

/* Restriction has a matrix of its own, so it needs no atomics and its sums have a fixed order. */
KERNEL transfer(struct rows_launch launch, matrix a, GLOBAL const real *x, GLOBAL real *y)
{
    FOR_EACH (place, launch.rows) {
        const int i = a && a->row ? ARRAY(int32_t, a, row)[place] : place;
        const real sum = part_product(a, PART_LOWER, place, x);
        y[i] = launch.add ? y[i] + sum : sum;
    }
}

/* Only for double precision. See conserving_product in csr_kernels.c. */
KERNEL csr_residual(struct csr_launch launch, matrix a, GLOBAL const double *b,
                    GLOBAL const double *x, GLOBAL const double *ghosts,
                    GLOBAL const double *weights, GLOBAL void *r, GLOBAL double *partials)
{
    SHARED double room[GROUP_SIZE];
    double square_norm = 0;
    FOR_EACH (i, launch.rows) {
        const double own = x[i], given = b ? b[i] : 0;
        double product = 0, flux = 0, sum = 0, magnitude = 0;
        for (struct row row = row_at(a, PART_LOWER, i); row.k < row.end; row.k += SLICE_ROWS) {
            const int j = column_of(row);
            const double value = row.value[row.k];
            if (value != 0) {
                const double other = j < launch.rows ? x[j] : ghosts[j - launch.rows];
                product += value * other;
                flux += value * (other - own);
                sum += value;
                magnitude += fabs(value);
            }
        }
        double rest = launch.scale * (given - product);
        square_norm += rest * rest;
        if (launch.conserving && fabs(sum) <= NEARLY_BALANCED * magnitude)
            rest = launch.scale *
                   (given - (flux + (fabs(sum) > SUM_ROUNDING * magnitude ? sum * own : 0)));
        write_either(r, launch.is_single, i, weights ? weights[i] * rest : rest);
    }
    add_to_partials(square_norm, room, partials, 0);
}

KERNEL solve_pins(struct rows_launch launch, GLOBAL const struct pin *pins, GLOBAL const double *b,
                  GLOBAL double *x)
{
    FOR_EACH (n, launch.rows)
        x[pins[n].row] = b[pins[n].row] / pins[n].diagonal;
}
