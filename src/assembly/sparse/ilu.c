/* ILU(0), row by row (Saad, Iterative Methods for Sparse Linear Systems, 2003, algorithm 10.4):
 *
 *     for each i, each k < i and each j > k in the pattern of row i:  a_ij -= a_ik a_kj / a_kk
 *
 * On an M-matrix it exists and converges. On others it usually does, so it is tried and tested. If
 * it fails, the magnitudes of the fill that it drops go to the diagonal, after Ajiz and Jennings:
 * the product then exceeds a positive definite block, and is safe but weaker. */
#include "assembly/sparse/ilu.h"
#include "runtime/memory.h"
#include <math.h>

/* Of a row's couplings to other sub-domains, this share goes to its diagonal. It damps what
 * oscillates across a border, which would otherwise only change its sign. */
static const double BORDER_SHARE = 0.5;

/* A smoother amplifies the eigenvectors of M^-1 A beyond 2, and estimates fall a little short. */
static const double HIGHEST_EIGENVALUE = 1.9;

struct factoring {
    struct csr a;
    bool symmetric;
    double least_pivot; /* relative to the diagonal */
    double *factors;
    int32_t *middle;  /* the place of each row's diagonal */
    int32_t *place;   /* of each column's latest entry */
    double *diagonal; /* with the border's share */
    double *probe, *image;
};

/* Returns whether any coupling is positive. */
static bool find_diagonals(const struct factoring *work)
{
    const struct csr a = work->a;
    bool positive = false;
    for (int32_t i = 0; i < a.rows; i++) {
        work->diagonal[i] = 0;
        for (int32_t k = a.start[i]; k < a.start[i + 1]; k++)
            if (a.column[k] == i) {
                work->middle[i] = k;
                work->diagonal[i] += fabs(a.value[k]);
            } else if (a.column[k] == a.rows) {
                work->diagonal[i] += BORDER_SHARE * a.value[k];
            } else {
                positive |= a.value[k] > 0;
            }
    }
    return positive;
}

static bool is_stored(const struct csr *a, int32_t i, int32_t j)
{
    int32_t low = a->start[i], high = a->start[i + 1] - 1;
    while (low < high) {
        const int32_t middle = low + (high - low) / 2;
        if (a->column[middle] < j)
            low = middle + 1;
        else
            high = middle;
    }
    return a->column[low] == j;
}

/* Returns the sum of the magnitudes of the row's couplings. A zero that is stored on one side only
 * takes no fill, or the factors of a symmetric matrix would not be each other's transpose. */
static double begin_row(const struct factoring *work, int32_t i)
{
    const struct csr *a = &work->a;
    double couplings = 0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        const int32_t j = a->column[k];
        work->factors[k] = j == a->rows || j == i ? 0 : a->value[k];
        couplings += fabs(work->factors[k]);
        if (j < a->rows && (a->value[k] != 0 || is_stored(a, j, i)))
            work->place[j] = k;
    }
    return couplings;
}

/* Returns the sum of the magnitudes of the dropped fill. */
static double eliminate(const struct factoring *work, int32_t i)
{
    const struct csr a = work->a;
    double *factors = work->factors, dropped = 0;
    for (int32_t k = a.start[i]; k < work->middle[i]; k++) {
        const int32_t j = a.column[k];
        const double pivot = factors[work->middle[j]];
        const double multiplier = pivot > 0 ? factors[k] / pivot : 0;
        for (int32_t m = work->middle[j] + 1; m < a.start[j + 1]; m++) {
            const int32_t place = work->place[a.column[m]];
            if (place >= a.start[i])
                factors[place] -= multiplier * factors[m];
            else
                dropped += fabs(multiplier * factors[m]);
        }
    }
    return dropped;
}

/* Gives up at a negative pivot unless it is to be `safe`. A pivot that vanishes, as the last one of
 * a singular block may, is replaced. */
static bool factor(const struct factoring *work, bool safe)
{
    for (int32_t j = 0; j <= work->a.rows; j++)
        work->place[j] = -1;
    for (int32_t i = 0; i < work->a.rows; i++) {
        const double couplings = begin_row(work, i);
        const double dominant = fmax(work->diagonal[i], couplings);
        const double dropped = eliminate(work, i);
        const double least = work->least_pivot * work->diagonal[i];
        double pivot = work->factors[work->middle[i]] + (safe ? dropped : 0);
        /* Without symmetry, it takes a dominant diagonal to keep the triangular solves stable. */
        pivot += safe && !work->symmetric ? dominant : work->diagonal[i];
        if (!safe && !(pivot >= -least))
            return false;
        work->factors[work->middle[i]] = pivot > least ? pivot : dominant;
    }
    return true;
}

/* probe = M^-1 A probe. Returns its largest entry, in the scaling that makes the diagonal 1. */
static double amplify(const struct factoring *work)
{
    const struct csr a = work->a;
    const double *factors = work->factors;
    double *probe = work->probe, *image = work->image, largest = 0;
    for (int32_t i = 0; i < a.rows; i++) {
        const int32_t middle = work->middle[i];
        double sum = work->diagonal[i] * probe[i];
        for (int32_t k = a.start[i]; k < middle; k++)
            sum += a.value[k] * probe[a.column[k]] - factors[k] * image[a.column[k]];
        for (int32_t k = middle + 1; k < a.start[i + 1]; k++)
            sum += a.value[k] * probe[a.column[k]];
        image[i] = factors[middle] > 0 ? sum / factors[middle] : 0;
    }
    for (int32_t i = a.rows - 1; i >= 0; i--) {
        const int32_t middle = work->middle[i];
        double sum = 0;
        for (int32_t k = middle + 1; k < a.start[i + 1]; k++)
            sum += factors[k] * probe[a.column[k]];
        probe[i] = factors[middle] > 0 ? image[i] - sum / factors[middle] : 0;
        const double size = fabs(probe[i]) * sqrt(work->diagonal[i]);
        largest = size > largest || isnan(size) ? size : largest;
    }
    return largest;
}

/* By the power method, in the maximum norm, since what grows is often confined to a few rows. */
static bool converges(const struct factoring *work)
{
    enum { SETTLING_STEPS = 4, MEASURED_STEPS = 4 };
    uint64_t random = 1;
    for (int32_t i = 0; i < work->a.rows; i++) {
        random = random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
        work->probe[i] =
            work->diagonal[i] > 0 ? (int32_t)(random >> 32) / sqrt(work->diagonal[i]) : 0;
    }
    work->probe[work->a.rows] = 0;
    double before = 0, after = 0;
    for (int step = 0; step < SETTLING_STEPS; step++)
        before = amplify(work);
    for (int step = 0; step < MEASURED_STEPS; step++)
        after = amplify(work);
    return isfinite(after) && after <= before * pow(HIGHEST_EIGENVALUE, MEASURED_STEPS);
}

static starmg_status run(struct factoring *work)
{
    const int64_t columns = (int64_t)work->a.rows + 1;
    TRY(ALLOCATE(work->middle, 2 * columns));
    TRY(ALLOCATE(work->diagonal, 3 * columns));
    work->place = work->middle + columns;
    work->probe = work->diagonal + columns;
    work->image = work->probe + columns;
    const bool doubtful = find_diagonals(work);
    if (!factor(work, false) || (doubtful && !converges(work)))
        factor(work, true);
    return STARMG_OK;
}

starmg_status ilu_factor(const struct csr *block, bool symmetric, enum precision precision,
                         double *factors)
{
    struct factoring work = {.a = *block,
                             .symmetric = symmetric,
                             .least_pivot = precision == PRECISION_SINGLE ? 1e-6 : 1e-10};
    work.factors = factors;
    const starmg_status status = run(&work);
    FREE_ALL(work.middle, work.diagonal);
    return status;
}
