/* What each kind of problem and level cannot do, and what "auto" means on it. */
#ifndef STARMG_MG_HIERARCHY_CAPABILITIES_H
#define STARMG_MG_HIERARCHY_CAPABILITIES_H

#include "mg/solver/method.h"
#include "runtime/error.h"

/* Each is a bit, and has its words for messages and the manual. */
#define TRAITS(ROW)                                                                                \
    ROW(MATRIX, "a matrix")                                                                        \
    ROW(GRID, "a grid")                                                                            \
    ROW(STENCIL, "a stencil")                                                                      \
    ROW(ELEMENTS, "elements")                                                                      \
    ROW(PERIODIC, "a periodic stencil")                                                            \
    ROW(CONVECTION, "a convection operator")                                                       \
    ROW(FLOW, "a flow")                                                                            \
    ROW(NONLINEAR, "a non-linear problem")                                                         \
    ROW(UNSYMMETRIC, "a matrix that is not symmetric, even with its rows scaled")                  \
    ROW(NEAR_NULL, "a matrix with a block size or near-null vectors")                              \
    ROW(TWO_AXES, "a grid with two axes")                                                          \
    ROW(NOT_DIFFUSION, "a stencil that has inactive cells or is not that of diffusion")            \
    ROW(INACTIVE_CELLS, "a stencil with inactive cells")                                           \
    ROW(RESCALED, "a stencil whose unknowns are scaled unevenly")                                  \
    ROW(ODD_AXIS, "a periodic stencil with an odd axis")                                           \
    ROW(GIVEN_SMOOTHER, "a periodic stencil with a smoother of its own")                           \
    ROW(NO_PLANES, "a flow whose planes are periodic both ways")                                   \
    ROW(UNIFORM, "a uniform material")                                                             \
    ROW(GRID_LEVELS, "grid levels")                                                                \
    ROW(STRUCTURED_LEVELS, "structured levels")                                                    \
    ROW(ALGEBRAIC_LEVELS, "algebraic levels")                                                      \
    ROW(SMALL, "under 100,000 entries")                                                            \
    ROW(JUMPS, "coarse grids fitted to jumps")                                                     \
    ROW(FUSING, "cycles that may be fused")                                                        \
    ROW(NOT_HALVED, "a problem whose finest level is not a grid that is halved")                   \
    ROW(WEIGHTED, "a grid in the per-volume form")                                                 \
    ROW(NEARLY_SINGULAR, "rows that sum to zero only nearly")                                      \
    ROW(ODD_WRAP, "a periodic axis with an odd number of cells")                                   \
    ROW(THIN_TILES, "tiles this thin")                                                             \
    ROW(MANY_SWEEPS, "more than 4 sweeps")                                                         \
    ROW(DEVICES, "devices")

#define TRAIT_BIT(name, words) BIT_##name,
#define TRAIT_MASK(name, words) ON_##name = 1 << BIT_##name,
enum { TRAITS(TRAIT_BIT) TRAIT_COUNT };
enum { TRAITS(TRAIT_MASK) };

/* What the options are being used for. */
enum use { FOR_SETUP, FOR_SOLVE, FOR_PRECONDITIONER, FOR_SUBMISSION, FOR_PLAN, USES };

/* A condition is a list of terms such as "cycle=v|w smoother!=ilu", all of which hold. */
struct refusal {
    enum use use;
    unsigned on; /* any of these traits; 0 for anything */
    const char *condition, *reason;
};

struct default_choice {
    unsigned on; /* all of these traits */
    const char *condition, *choices;
};

/* Both end with a row without a condition. */
extern const struct refusal refusals[];
extern const struct default_choice default_choices[];

extern const char *const trait_words[TRAIT_COUNT], *const use_words[USES];

/* Fails with the first refusal that applies. */
starmg_status capabilities_check(const struct method *method, unsigned traits, enum use use);

/* Gives the options that are still "auto" the value of the first row that applies. */
void capabilities_choose(struct method *method, unsigned traits);

#endif
