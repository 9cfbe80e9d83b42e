#include "mg/solver/projection.h"
#include "codelets/vector/operations.h"

/* In iterations: of a product and the sums for one correction, and of keeping one. */
static const double VECTOR_COST = 0.2, KEEPING_COST = 0.1;

enum { LONGEST_REST = 64 };

/* Whether this solve's correction is among those that the next projection uses. */
static bool keeps(const struct projection *projection)
{
    return projection->room > 0 && projection->rest <= projection->room;
}

starmg_status projection_begin(struct projection *projection, int room, bool has_guess,
                               enum precision precision, struct iteration *iteration)
{
    if (room != projection->room || precision != projection->precision)
        *projection = (struct projection){room, .precision = precision};
    iteration->earlier_count = projection->rest == 0 ? projection->count : 0;
    for (int n = 0; n < iteration->earlier_count; n++)
        TRY(workspace_vector(iteration->workspace,
                             WORK_EARLIER + (projection->next - 1 - n + room) % room, precision,
                             &iteration->earlier[n]));
    struct vector *start = NULL;
    if (keeps(projection) && has_guess) {
        TRY(workspace_vector(iteration->workspace, WORK_START, PRECISION_DOUBLE, &start));
        vector_copy(start, iteration->x);
    }
    return STARMG_OK;
}

static starmg_status keep(struct projection *projection, bool has_guess,
                          const struct iteration *iteration)
{
    struct vector *correction = iteration->x, *kept = NULL;
    if (has_guess) {
        TRY(workspace_vector(iteration->workspace, WORK_START, PRECISION_DOUBLE, &correction));
        vector_combine(correction, factor_of(1), iteration->x, factor_of(-1), NULL);
    }
    TRY(workspace_vector(iteration->workspace, WORK_EARLIER + projection->next,
                         projection->precision, &kept));
    vector_weigh(kept, iteration->scale / iteration->system->gain, NULL, correction);
    projection->next = (projection->next + 1) % projection->room;
    projection->count += projection->count < projection->room;
    return STARMG_OK;
}

starmg_status projection_end(struct projection *projection, bool has_guess, double rate,
                             struct iteration *iteration)
{
    const bool was_tried = projection->rest == 0 && projection->count == projection->room;
    if (keeps(projection))
        TRY(keep(projection, has_guess, iteration));
    projection->rest -= projection->rest > 0;
    if (!was_tried || projection->room == 0)
        return STARMG_OK;
    const double saved =
        iteration->projected_gain / rate - KEEPING_COST - VECTOR_COST * projection->room;
    projection->worth = 0.75 * projection->worth + 0.25 * saved;
    if (projection->worth > 0)
        projection->rests /= 2;
    else if (projection->worth < -0.15) {
        projection->rests = 2 * projection->rests + projection->room;
        projection->rests = projection->rests < LONGEST_REST ? projection->rests : LONGEST_REST;
        projection->rest = projection->rests;
        projection->worth = 0;
    }
    return STARMG_OK;
}
