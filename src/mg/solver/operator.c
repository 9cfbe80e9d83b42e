#include "mg/solver/operator.h"
#include "assembly/grid/input.h"
#include "runtime/memory.h"
#include "runtime/runtime.h"

static starmg_status create(struct team *team, const struct operator_kind *kind,
                            const void *arguments, starmg_operator **op)
{
    const double start = runtime_seconds();
    TRY(ALLOCATE(*op, 1));
    **op = (starmg_operator){kind, memory_zeroed(1, kind->bytes), team, .references = 1};
    if (!(*op)->input)
        return STARMG_FAILURE;
    TRY(kind->initialise(*op, arguments));
    (*op)->seconds = runtime_seconds() - start;
    return STARMG_OK;
}

starmg_status operator_create(MPI_Comm comm, const struct operator_kind *kind,
                              const void *arguments, starmg_operator **op)
{
    struct team *team = NULL;
    starmg_operator *created = NULL;
    if (op)
        *op = NULL;
    TRY(runtime_start(comm, &team));
    TRY(runtime_enter());
    const starmg_status status = team_agree(
        team, op ? create(team, kind, arguments, &created)
                 : fail(STARMG_BAD_INPUT, "the place for the new %s is NULL", kind->name));
    runtime_leave();
    if (status == STARMG_OK && op)
        *op = created;
    else
        starmg_operator_destroy(created);
    return status;
}

starmg_status operator_check(const starmg_operator *op, const struct operator_kind *kind)
{
    if (!op)
        return fail(STARMG_BAD_INPUT, "the %s is NULL", kind->name);
    if (op->kind != kind)
        return fail(STARMG_BAD_INPUT, "this call is for a %s, but the operator is a %s", kind->name,
                    op->kind->name);
    return STARMG_OK;
}

starmg_status starmg_operator_destroy(starmg_operator *op)
{
    DEFAULT_FLOATING_POINT();
    if (!op || --op->references > 0)
        return STARMG_OK;
    if (op->input && op->kind->release)
        op->kind->release(op->input);
    if (op->grid)
        FREE_ALL(op->grid->boxes, op->grid->widths[X], op->grid->widths[Y], op->grid->widths[Z]);
    FREE_ALL(op->input, op);
    return STARMG_OK;
}
