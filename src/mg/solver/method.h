/* The values of the options. Each enumeration is in the order of its choices in the option table,
 * and 0 is "auto" throughout. */
#ifndef STARMG_MG_SOLVER_METHOD_H
#define STARMG_MG_SOLVER_METHOD_H

#include "assembly/grid/prime_factors.h"
#include "data/precision.h"
#include "graphs/cycles/plan.h"
#include "graphs/smoothers/table.h"
#include <stdbool.h>
#include <stdint.h>

enum coarsening {
    COARSENING_AUTO,
    COARSENING_NONE,
    COARSENING_FULL,
    COARSENING_SEMI,
    COARSENING_SEMI_X,
    COARSENING_SEMI_Y,
    COARSENING_SEMI_Z,
    COARSENING_FITTED,
    COARSENING_UNIFORM,
    COARSENING_BOXMG,
    COARSENING_AGGREGATION,
    COARSENING_SMOOTHED_AGGREGATION,
    COARSENING_CLASSICAL
};

#define SMOOTHER_CONSTANT(constant, name, type) constant,
enum smoother_choice { SMOOTHER_AUTO, SMOOTHERS(SMOOTHER_CONSTANT) };

enum cycle_choice {
    CHOOSE_CYCLE,
    CHOOSE_V,
    CHOOSE_W,
    CHOOSE_F,
    CHOOSE_FMG,
    CHOOSE_U,
    CHOOSE_SAWTOOTH,
    CHOOSE_DYNAMIC,
    CHOOSE_CHAOTIC,
    CHOOSE_FUSED,
    CHOOSE_ADDITIVE,
    CHOOSE_DAMPED,
    CHOOSE_BPX,
    CHOOSE_AFACX,
    CHOOSE_MULT_ADDITIVE,
    CHOOSE_ADAFAC_PI,
    CHOOSE_ADAFAC_JAC,
    CHOOSE_ADAFAC_JACP,
    CYCLE_CHOICES
};

enum assembly { ASSEMBLY_AUTO, ASSEMBLY_EAGER, ASSEMBLY_LAZY, ASSEMBLY_DELAYED, ASSEMBLY_ANARCHIC };

enum krylov { KRYLOV_AUTO, KRYLOV_NONE, KRYLOV_CG, KRYLOV_BICGSTAB, KRYLOV_FGMRES };

enum precision_choice { CHOOSE_PRECISION, CHOOSE_SINGLE, CHOOSE_DOUBLE };

struct sweeps {
    int pre, post; /* both 0 for auto */
};

/* Any other value is the bound S. */
enum {
    DEPENDENCIES_STRICT = -1,
    DEPENDENCIES_AUTO,
    USUAL_BOUND = 4,
    DEPENDENCIES_DROPPED = INT32_MAX
};

enum reorder { REORDER_AUTO, REORDER_OFF, REORDER_ON };

enum { LIST_OFF = -1, LIST_AUTO = 0, LONGEST_LIST = 8 };

struct whole_list {
    int count; /* or one of the first two above */
    int items[LONGEST_LIST];
};

struct machine {
    double latency, bandwidth, task_overhead;
};

/* A dense factorisation of the second size takes many seconds. */
enum { USUAL_DIRECT_SIZE = 128, MOST_DIRECT_SIZE = 4096 };

enum { PATH_CAPACITY = 1024 };

/* Where to write what a solve did; empty for nowhere. */
struct observation {
    char trace[PATH_CAPACITY], graph[PATH_CAPACITY];
};

struct method {
    double rtol, atol;
    enum { NORM_TWO, NORM_ONE } norm;
    enum { RELATIVE_TO_B, RELATIVE_TO_GUESS } relative_to;
    int max_iterations;
    int projection;
    enum coarsening coarsening;
    int aggregate_size;
    int direct_size; /* settled before any hierarchy is built */
    struct whole_list stack;
    enum smoother_choice smoother;
    struct whole_list subdomains;
    int overlap;
    struct sweeps sweeps;
    double omega;
    enum cycle_choice cycle;
    int dependencies;
    enum krylov krylov;
    enum precision_choice precision;
    enum assembly assembly;
    int adapt;
    int tiles;
    enum decomposition decomposition;
    enum reorder reorder;
    int least_size;
    struct whole_list agglomerate;
    struct machine machine;
    struct observation observation;

    struct starpu_codelet *own_codelet; /* for SMOOTHER_OWN */
    void *own_context;
    bool shows_tiles; /* to the caller, who has asked for them */
};

static inline bool method_is_algebraic(const struct method *method)
{
    return method->coarsening == COARSENING_AGGREGATION ||
           method->coarsening == COARSENING_SMOOTHED_AGGREGATION ||
           method->coarsening == COARSENING_CLASSICAL;
}

static inline enum coarsening semicoarsening_along(int axis)
{
    return axis == X ? COARSENING_SEMI_X : axis == Y ? COARSENING_SEMI_Y : COARSENING_SEMI_Z;
}

/* The one axis that it halves, or -1. */
static inline int method_semi_axis(const struct method *method)
{
    int axis = Z;
    while (axis >= X && method->coarsening != semicoarsening_along(axis))
        axis--;
    return axis;
}

static inline enum variant method_variant(const struct method *method)
{
    static const enum variant variants[CYCLE_CHOICES] = {[CHOOSE_ADDITIVE] = ADDITIVE,
                                                         [CHOOSE_DAMPED] = DAMPED,
                                                         [CHOOSE_BPX] = BPX,
                                                         [CHOOSE_AFACX] = AFACX,
                                                         [CHOOSE_MULT_ADDITIVE] = MULT_ADDITIVE,
                                                         [CHOOSE_ADAFAC_PI] = ADAFAC_PI,
                                                         [CHOOSE_ADAFAC_JAC] = ADAFAC_JAC,
                                                         [CHOOSE_ADAFAC_JACP] = ADAFAC_JACP};
    return variants[method->cycle];
}

static inline bool method_is_additive(const struct method *method)
{
    return method_variant(method) != MULTIPLICATIVE;
}

static inline bool method_is_relaxed(const struct method *method)
{
    return method->dependencies == DEPENDENCIES_AUTO ? method->cycle == CHOOSE_CHAOTIC
                                                     : method->dependencies > 0;
}

/* The chaotic cycles and solver. An asynchronous additive cycle is mostly the strict one. */
static inline bool method_is_chaotic(const struct method *method)
{
    return method_is_relaxed(method) && !method_is_additive(method);
}

static inline bool method_remeshes(const struct method *method)
{
    return method->coarsening == COARSENING_FITTED || method->coarsening == COARSENING_UNIFORM;
}

/* Once the solver has settled it, which it does before any hierarchy is built. */
static inline enum precision method_precision(const struct method *method)
{
    return method->precision == CHOOSE_SINGLE ? PRECISION_SINGLE : PRECISION_DOUBLE;
}

#endif
