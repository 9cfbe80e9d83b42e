/* The kernels of grid levels. */
#ifndef STARMG_CODELETS_GRID_KERNELS_H
#define STARMG_CODELETS_GRID_KERNELS_H

#include "codelets/grid/stencil_tile.h"

enum colour { RED, BLACK, BOTH_COLOURS };

/* x += weight (b - A x) / diagonal on the cells of a colour, all at once. */
struct step {
    enum colour colour;
    double weight;
};

enum pass_finish {
    FINISH_NOTHING,
    FINISH_DOT,        /* sum b.x */
    FINISH_ENERGY,     /* sum x.Ax */
    FINISH_RESIDUAL,   /* out = scale (b - A x), and the sum of its squares */
    FINISH_RESTRICT,   /* out = restricted b - A x */
    FINISH_FUSED_CYCLE /* the same, and b becomes b - A x, whose squares are summed; for CPUs */
};

enum { MAX_STEPS = 8 };

/* Everything a grid level does is a pass: one wavefront through a tile that forms x, relaxes it and
 * finishes with it, while the planes between its stages stay in the cache. Ghost cells are relaxed
 * along with the tile, one layer fewer at each step, so the result is that of the same steps on the
 * whole grid. */
struct pass {
    int step_count;
    struct step steps[MAX_STEPS]; /* all of one colour each, or all of both */
    enum pass_finish finish;
    int finish_depth; /* how far outside the tile the finish needs x */
    bool frozen;      /* ghosts along y and z are read and not relaxed, so one layer will do */
    bool extrapolate; /* the coarse vector is a solution, not a correction */
    bool corrects;    /* x is only added, times x_factor, to new_x in double; for CPUs */
    double scale;
    enum precision out_precision;
};

/* A field is `constant` where its view has no body. */
struct field_view {
    struct view view;
    double constant;
    bool at_faces; /* see struct mesh */
};

/* What makes a tile's stencil: `gain` times the operator of fields that reach one cell further. */
struct assembly_job {
    const struct stencil_tile *tile;
    struct field_view fields[FIELDS];
    double gain;
    void *stencil, *scratch;
};

/* Fills the rows that the cells of `part` need. Unless the part is the `first`, it follows on the
 * last one along z, with the scratch memory as that left it. */
typedef void assembly_function(const struct assembly_job *job, const struct box *part, bool first);

/* The pass starts from x_factor x + p_factor p + prolonged coarse. Absent terms and an absent b
 * have no body, and count as 0. */
struct pass_data {
    const struct stencil_tile *tile;
    const void *stencil;
    struct view x, p, b;
    double x_factor, p_factor;
    const void *coarse; /* a copy of coarse_box */
    struct box coarse_box;
    void *new_x; /* may be x's own body, or NULL */
    void *out;
    struct box out_box; /* of coarse cells, when restricting */
    void *scratch;
    /* For a transient stencil, which only a pass without steps can use: */
    assembly_function *assemble;
    const struct assembly_job *assembly;
};

struct pass_kernels {
    double (*run)(const struct pass *pass, const struct pass_data *data);
};

struct assembly_kernels {
    assembly_function *assemble;
    /* The means by volume of a field in double over the coarse cells of `coarse_box`. */
    void (*average)(const struct axis axes[AXES], const struct view *fine,
                    const struct box *coarse_box, double *coarse, void *scratch);
};

const struct pass_kernels *pass_kernels_for(enum precision precision);
const struct assembly_kernels *assembly_kernels_for(enum precision precision);

/* Scratch rows, each of two halves that end in zeros. A pass works on so many rows at a time. */
enum { PASS_SPARE_ROWS = 4, MOST_CHUNK_ROWS = 32, ASSEMBLY_ROWS = 6 };

static inline int64_t scratch_half(const struct stencil_tile *tile)
{
    return tile->half + ROW_UNIT;
}

/* For passes of up to `steps` steps, however they are cut into strips: rings of planes for x, twice
 * if `both_colours`, and for b; and the rows of x that one strip hands to the next. */
static inline size_t pass_scratch_bytes(const struct stencil_tile *tile, int steps,
                                        bool both_colours, enum precision precision)
{
    const int64_t rings = both_colours ? 2 : 1;
    const int64_t height = tile->reach.count[Y];
    const int64_t margin = height > 1 ? steps + 2 : 1;
    const int64_t rows = (rings * (steps + 3) + steps + 2) * (height + margin + 1) +
                         (height > 1 ? rings * margin * tile->reach.count[Z] : 0) +
                         PASS_SPARE_ROWS + 4 * (height > 1 ? MOST_CHUNK_ROWS : 1);
    return (size_t)(rows * 2 * scratch_half(tile) + 4 * height + 6 * ROW_UNIT) *
           precision_bytes(precision);
}

static inline size_t assembly_scratch_bytes(const struct stencil_tile *tile)
{
    return (size_t)(ASSEMBLY_ROWS * 2 * scratch_half(tile)) * sizeof(double);
}

#endif
