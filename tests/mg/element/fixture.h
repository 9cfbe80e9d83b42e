/* A solver on elements, seen from inside. */
#ifndef STARMG_TESTS_MG_ELEMENT_FIXTURE_H
#define STARMG_TESTS_MG_ELEMENT_FIXTURE_H

#include "mg/levels/element/element_level.h"
#include "mg/solver/solver.h"
#include "support/inside.h"

static inline starmg_solver *fixture_create(int dimensions, int depth, starmg_function material,
                                            void *context, const char *options)
{
    starmg_operator *op = NULL;
    starmg_solver *solver = NULL;
    REQUIRE_OK(starmg_elements_create(MPI_COMM_WORLD, dimensions, depth, &op));
    REQUIRE_OK(starmg_elements_set_material(op, material, context));
    REQUIRE_OK(starmg_solver_create(op, &solver));
    starmg_operator_destroy(op);
    REQUIRE_OK(options_read(&solver->asked, options));
    REQUIRE_OK(starmg_setup(solver));
    return solver;
}

static inline void fixture_destroy(starmg_solver *solver)
{
    starmg_solver_destroy(solver);
    CHECK_EQUAL(memory_in_use(), 0);
}

#endif
