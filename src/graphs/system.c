#include "graphs/system.h"
#include "codelets/sparse/codelets.h"
#include "codelets/vector/operations.h"

void system_residual(struct system *system, const struct residual_request *request)
{
    if (system->operations->residual) {
        system->operations->residual(system, request);
        return;
    }
    if (request->p)
        csr_advance(request->step, request->p, request->x);
    system->operations->plain_residual(system, request->scale, request->b, request->x, request->r);
    if (request->sums)
        vector_dot(request->r, request->r, request->sums);
}

void system_apply(struct system *system, const struct vector *x, struct vector *y)
{
    if (system->operations->apply)
        system->operations->apply(system, x, y);
    else
        system_residual(system,
                        &(struct residual_request){.x = (struct vector *)x, .r = y, .scale = -1});
}
