/* As the host's sparse kernels, with one item for each row. A missing matrix has no entries. */
#include "runtime/device/dialect.h"

#include "codelets/sparse/launches.h"

typedef GLOBAL const struct slices *matrix;

/* The entries k, k + SLICE_ROWS, ... before `end`. */
struct row {
    GLOBAL const real *value;
    GLOBAL const int32_t *column;
    int64_t k, end;
};

FUNCTION struct row row_at(matrix a, int place)
{
    struct row row = {0, 0, 0, 0};
    if (a) {
        GLOBAL const int64_t *start = (GLOBAL const int64_t *)(a + 1) + place / SLICE_ROWS;
        row.value = (GLOBAL const real *)((GLOBAL const char *)a + a->values_at);
        row.column = (GLOBAL const int32_t *)((GLOBAL const char *)a + a->columns_at);
        row.k = start[0] + place % SLICE_ROWS;
        row.end = start[1];
    }
    return row;
}

/* The sum over a row of a_ij (x_j - centre), or of a_ij (x_j - centre)^2. */
FUNCTION real row_terms(matrix a, int place, GLOBAL const real *x, real centre, int squared)
{
    real sum = 0;
    for (struct row row = row_at(a, place); row.k < row.end; row.k += SLICE_ROWS) {
        const int j = row.column[row.k];
        if (j >= 0) {
            const real step = x[j] - centre, term = row.value[row.k] * step;
            sum += squared ? term * step : term;
        }
    }
    return sum;
}

/* The matrices have their rows in the schedule's order. Without `slack` the sweep is from zero, and
 * without `b` it is the back substitution x = (D + U)^-1 D x. */
KERNEL sweep(struct sweep_launch s, GLOBAL const int32_t *schedule, matrix behind, matrix ahead,
             matrix border, GLOBAL const real *inverse, GLOBAL const real *slack,
             GLOBAL const real *b, GLOBAL const real *ghosts, GLOBAL real *x)
{
    for (int wave = 0; wave < s.waves; wave++) {
        GLOBAL const int32_t *start = schedule + s.rows + s.first_wave + wave * s.direction;
        const int first = start[0], count = start[1] - first;
        FOR_EACH (n, count) {
            const int place = first + n, i = schedule[place];
            real rest = -row_terms(behind, place, x, 0, 0);
            if (slack)
                rest += slack[i] * x[i] - row_terms(ahead, place, x, 0, 0) -
                        row_terms(border, place, ghosts, 0, 0);
            x[i] = b ? (b[i] + rest) * inverse[i] : x[i] + rest * inverse[i];
        }
        GROUP_BARRIER();
    }
}

/* `own` holds the row sums; or, without `b` and `lower`, the slack, for what a sweep has left. */
KERNEL residual(struct rows_launch launch, matrix lower, matrix upper, matrix border,
                GLOBAL const real *own, GLOBAL const real *b, GLOBAL const real *x,
                GLOBAL const real *ghosts, GLOBAL real *r)
{
    FOR_EACH (i, launch.rows) {
        const real centre = b ? x[i] : 0, rest = b ? b[i] - own[i] * x[i] : own[i] * x[i];
        r[i] = rest - row_terms(lower, i, x, centre, 0) - row_terms(upper, i, x, centre, 0) -
               row_terms(border, i, ghosts, centre, 0);
    }
}

KERNEL jacobi_step(struct rows_launch launch, GLOBAL const real *inverse, GLOBAL const real *r,
                   GLOBAL real *x)
{
    const real weight = (real)launch.factor;
    FOR_EACH (i, launch.rows) {
        const real change = weight * inverse[i] * r[i];
        x[i] = launch.add ? x[i] + change : change;
    }
}

/* Restriction has a matrix of its own, so it needs no atomics and its sums have a fixed order. */
KERNEL transfer(struct rows_launch launch, matrix a, GLOBAL const real *x, GLOBAL real *y)
{
    FOR_EACH (i, launch.rows) {
        const real sum = row_terms(a, i, x, 0, 0);
        y[i] = launch.add ? y[i] + sum : sum;
    }
}

/* before + the sum of sum_i p_i^2 - factor a_ij (others_j - p_i)^2 */
KERNEL energy(struct rows_launch launch, matrix a, GLOBAL const real *sum, GLOBAL const real *p,
              GLOBAL const real *others, GLOBAL const double *before, GLOBAL double *partials)
{
    SHARED double room[GROUP_SIZE];
    double total = before && GROUP == 0 && ITEM == 0 ? before[0] : 0;
    FOR_EACH (i, launch.rows)
        total += (sum ? sum[i] * p[i] * p[i] : 0) -
                 (real)launch.factor * row_terms(a, i, others, p[i], 1);
    add_to_partials(total, room, partials, 0);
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
        for (struct row row = row_at(a, i); row.k < row.end; row.k += SLICE_ROWS) {
            const int j = row.column[row.k];
            if (j >= 0) {
                const double value = row.value[row.k];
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
