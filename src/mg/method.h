/* The values of the options. Each enumeration is in the order of its choices in the option table,
 * and 0 is "auto" throughout. */
#ifndef STARMG_MG_METHOD_H
#define STARMG_MG_METHOD_H

#include "data/precision.h"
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

enum smoother {
    SMOOTHER_AUTO,
    SMOOTHER_JACOBI,
    SMOOTHER_GAUSS_SEIDEL,
    SMOOTHER_CHEBYSHEV,
    SMOOTHER_ILU,
    SMOOTHER_LINE,
    SMOOTHER_PLANE,
    SMOOTHER_HYBRID,
    SMOOTHER_KRYLOV,
    SMOOTHER_SCHWARZ,
    SMOOTHER_OWN
};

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
    CHOOSE_ADAFAC_JACP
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

enum decomposition { DECOMPOSITION_AUTO, DECOMPOSITION_1D, DECOMPOSITION_2D, DECOMPOSITION_3D };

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
    int max_iterations;
    enum coarsening coarsening;
    int aggregate_size;
    int direct_size; /* settled before any hierarchy is built */
    struct whole_list stack;
    enum smoother smoother;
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

    /* No options: */
    struct starpu_codelet *own_codelet; /* for SMOOTHER_OWN */
    void *own_context;
    bool shun_geometry; /* geometric coarsening has failed, and "auto" must not choose it */
    bool has_walls;     /* its levels were fitted to jumps, and need a W-cycle */
    bool may_rebound;   /* if its finest level can; see graphs/level.h */
    bool steep;         /* its second level is so small that an F-cycle pays */
    bool is_even;       /* all cells are about alike, so coarse grids match the fine one closely */
    bool forward_only;  /* post-smoothing is not the adjoint of pre-smoothing */
};

static inline bool method_is_algebraic(const struct method *method)
{
    return method->coarsening >= COARSENING_AGGREGATION;
}

static inline bool method_is_additive(const struct method *method)
{
    return method->cycle >= CHOOSE_ADDITIVE;
}

/* On grids and matrices, before their own choices. */
static inline void method_settle_additive(struct method *method)
{
    if (method->cycle == CHOOSE_BPX && method->smoother == SMOOTHER_AUTO)
        method->smoother = SMOOTHER_JACOBI;
    if (method_is_additive(method) && method->sweeps.pre + method->sweeps.post == 0)
        method->sweeps = (struct sweeps){1, method->cycle != CHOOSE_BPX};
}

static inline bool method_is_relaxed(const struct method *method)
{
    return method->dependencies == DEPENDENCIES_AUTO ? method->cycle == CHOOSE_CHAOTIC
                                                     : method->dependencies > 0;
}

static inline bool method_smooths_by_krylov(const struct method *method)
{
    if (method->smoother != SMOOTHER_AUTO)
        return method->smoother == SMOOTHER_KRYLOV;
    return method->coarsening == COARSENING_UNIFORM && method->subdomains.count <= 0 &&
           !method_is_additive(method) && !method_is_relaxed(method);
}

/* Whether the cycle looks at residuals; see graphs/steering.h. */
static inline bool method_is_steered(const struct method *method)
{
    return method->cycle == CHOOSE_DYNAMIC || method_smooths_by_krylov(method);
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
