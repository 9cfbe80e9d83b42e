/* A matrix's hierarchy, and checks of the identities between its levels. */
#ifndef STARMG_TESTS_MG_SPARSE_IDENTITIES_H
#define STARMG_TESTS_MG_SPARSE_IDENTITIES_H

#include "codelets/vector/operations.h"
#include "graphs/cycles/cycle.h"
#include "mg/hierarchy/agglomeration.h"
#include "mg/levels/sparse/matrix_problem.h"
#include "mg/sparse/model.h"
#include "support/inside.h"

struct fixture {
    struct model model;
    struct matrix_input input;
    struct method method;
    struct setup setup;
    struct problem *problem;
    struct level *finest;
};

static inline void fixture_set_up(struct fixture *f, struct model model,
                                  struct given_near_null near_null, struct method method)
{
    struct team *team = inside_enter();
    *f = (struct fixture){.model = model, .method = method};
    f->input = (struct matrix_input){team,
                                     f->model.rank_first,
                                     f->model.rows,
                                     {f->model.start, false},
                                     {f->model.column, false},
                                     f->model.value,
                                     .near_null = near_null};
    f->method.precision = CHOOSE_DOUBLE;
    f->method.aggregate_size = method.aggregate_size > 0 ? method.aggregate_size : 8;
    REQUIRE_OK(placement_settle(&f->method, 1));
    REQUIRE_OK(matrix_problem_create(&f->input, &method, &f->problem));
    REQUIRE(f->problem != NULL);
    REQUIRE_OK(f->problem->operations->load(f->problem));
    f->setup = (struct setup){&f->method, .chosen = f->method};
    struct stage stage = stage_first(&f->setup, &f->finest, NULL);
    REQUIRE_OK(f->problem->operations->descend(f->problem, &stage));
}

static inline void tear_down(struct fixture *f)
{
    hierarchy_destroy(f->finest);
    problem_destroy(f->problem);
    model_destroy(&f->model);
    inside_leave();
}

enum { VECTORS = 4 };

/* Random vectors on a layout. */
struct space {
    struct vector *v[VECTORS];
    struct scalars *scalars;
};

static inline struct space space_create(const struct layout *layout)
{
    struct space space = {0};
    for (int i = 0; i < VECTORS; i++) {
        REQUIRE_OK(vector_create(layout, PRECISION_DOUBLE, &space.v[i]));
        vector_randomise(space.v[i], (uint64_t)i + 1);
    }
    if (team_has_me(layout->team))
        REQUIRE_OK(scalars_create(layout, &space.scalars));
    return space;
}

static inline void space_destroy(struct space *space)
{
    for (int i = 0; i < VECTORS; i++)
        vector_destroy(space->v[i]);
    scalars_destroy(space->scalars);
}

static inline double dot(const struct space *space, int first, int second)
{
    vector_dot(space->v[first], space->v[second], space->scalars);
    scalars_reduce(space->scalars, 0, 1, NULL);
    return scalars_wait(space->scalars)[0];
}

/* Vector `to` becomes -A times vector `from`; the last one becomes 0. */
static inline void apply(struct level *level, const struct space *space, int from, int to)
{
    vector_fill(space->v[VECTORS - 1], 0);
    level_residual(level, space->v[VECTORS - 1], space->v[from], space->v[to]);
}

static inline void check_same(const struct space *space, int first, int second)
{
    const double size = dot(space, first, first);
    vector_combine(space->v[second], factor_of(-1), space->v[first], factor_of(1), NULL);
    CHECK(size > 0);
    CHECK_AT_MOST(dot(space, second, second), 1e-24 * size);
}

/* Restriction is P^T, and if `galerkin` the coarser level is P^T A P. That is tried on a restricted
 * vector, as coarse unknowns that P ignores have rows of the identity. Returns whether P is not 0.
 */
static inline bool check_transfer(struct level *level, bool galerkin)
{
    struct space fine = space_create(level->layout), coarse = space_create(level->coarse_layout);
    level->transfer->prolong(level, coarse.v[0], fine.v[1], false);
    level->transfer->restrict_to(level, fine.v[0], coarse.v[1]);
    const double prolonged = dot(&fine, 0, 1);
    if (level->coarser)
        CHECK_NEAR(dot(&coarse, 0, 1), prolonged, 1e-10);

    level->transfer->prolong(level, coarse.v[1], fine.v[1], false);
    apply(level, &fine, 1, 2);
    level->transfer->restrict_to(level, fine.v[2], coarse.v[0]);
    if (level->coarser && galerkin && prolonged != 0) {
        apply(level->coarser, &coarse, 1, 2);
        check_same(&coarse, 0, 2);
    }
    space_destroy(&fine);
    space_destroy(&coarse);
    return prolonged != 0;
}

/* The finest level is gain W A; restriction is P^T; and each coarser level is P^T A P. */
static inline void check_levels(const struct fixture *f)
{
    struct system *system = f->problem->system;
    struct space space = space_create(system->layout);
    system_apply(system, space.v[0], space.v[2]);
    vector_weigh(space.v[1], -system->gain, system->weights, space.v[2]);
    apply(f->finest, &space, 0, 2);
    check_same(&space, 1, 2);
    space_destroy(&space);
    CHECK(f->finest->coarse_layout != NULL);
    for (struct level *level = f->finest; level && level->coarse_layout; level = level->coarser)
        CHECK(check_transfer(level, true));
}

static inline void check_symmetric(struct level *finest, struct cycle_plan plan)
{
    struct cycle *cycle = NULL;
    REQUIRE_OK(cycle_create(finest, MULTIPLICATIVE, &cycle));
    struct space space = space_create(finest->layout);
    cycle_submit(cycle, plan, space.v[0], space.v[2], NULL);
    cycle_submit(cycle, plan, space.v[1], space.v[3], NULL);
    const double energy = dot(&space, 0, 2);
    CHECK(energy > 0);
    CHECK_NEAR(dot(&space, 1, 2), dot(&space, 0, 3), 1e-12 * energy);
    space_destroy(&space);
    cycle_destroy(cycle);
}

static inline void check_refill(struct fixture *f, const double *values)
{
    f->input.values = values;
    bool done = false;
    REQUIRE_OK(f->problem->operations->load(f->problem));
    f->setup.usage.renews_all = true;
    struct stage stage = stage_first(&f->setup, &f->finest, &done);
    REQUIRE_OK(f->problem->operations->descend(f->problem, &stage));
    CHECK(done);
    check_levels(f);
}

#endif
