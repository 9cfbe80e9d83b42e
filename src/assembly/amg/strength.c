/* Strength of connection (Ruge and Stueben, 1987): row i depends strongly on j if
 *
 *     -a_ij >= share max_k (-a_ik). */
#include "assembly/amg/splitting.h"
#include "assembly/sparse/sharing.h"
#include "runtime/memory.h"
#include <math.h>

/* Above this share of the diagonal in a row's sum, one sweep all but solves the row. */
static const double DOMINANT = 0.9;

struct job {
    struct splitting *splitting;
    double share;
};

/* Stretched finite elements couple across their long side by entries of both signs that cancel. So
 * a coupling must also outweigh the row's positive entries, unless it is among the largest. */
static double least_strong(const struct csr *a, int32_t i, double share)
{
    const double margin = 1.1, always_strong = 0.6;
    double lowest = 0, highest = 0;
    for (int32_t k = a->start[i]; k < a->start[i + 1]; k++) {
        const double value = a->value[k] * (a->column[k] != i);
        lowest = value < lowest ? value : lowest;
        highest = value > highest ? value : highest;
    }
    const double least = margin * highest > -share * lowest ? margin * highest : -share * lowest;
    return least < -always_strong * lowest ? least : -always_strong * lowest;
}

static starmg_status measure_strength(void *context, int local)
{
    const struct job *job = context;
    const struct rows_tile *tile = &job->splitting->rows->tiles[local];
    const struct csr a = tile->csr;
    uint8_t *role = NULL;
    struct strength *strength = NULL;
    TRY(ALLOCATE(role, a.rows + tile->ghosts));
    job->splitting->roles[local] = role;
    TRY(ALLOCATE(strength, a.rows + tile->ghosts));
    job->splitting->strengths[local] = strength;
    for (int32_t i = 0; i < a.rows; i++) {
        const double diagonal = tile->diagonal[i], least = least_strong(&a, i, job->share);
        const bool isolated = !(least > 0 && diagonal > 0 && tile->sum[i] <= DOMINANT * diagonal);
        role[i] = isolated ? F_ISOLATED : UNDECIDED;
        strength[i] = (struct strength){isolated ? INFINITY : least, diagonal};
    }
    for (int32_t ghost = 0; ghost < tile->ghosts; ghost++)
        role[a.rows + ghost] = UNDECIDED;
    return STARMG_OK;
}

starmg_status splitting_measure_strength(struct splitting *splitting, double share)
{
    const struct rows *rows = splitting->rows;
    TRY(rows_arrays_create(rows, &splitting->roles));
    TRY(rows_arrays_create(rows, &splitting->strengths));
    TRY(rows_phase(rows, "strength", measure_strength, &(struct job){splitting, share}));
    return rows_share_arrays(rows, splitting->strengths, sizeof(struct strength));
}
