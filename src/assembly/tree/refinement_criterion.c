/* The refinement criterion (after Murray, 2021, section 7.1.2): which blocks, and when to stop.
 *
 *     roughness = the largest |u(v - h) - 2 u(v) + u(v + h)| along an axis within a leaf block
 *
 * That bounds the error of interpolation. It falls by 9 with each depth, so the largest that the
 * regular mesh would have is known, and the tolerance is a share of that. Refinement ends once
 * every block that could be refined is within the tolerance, and has no boundary value beyond it.
 * Until then each round takes the roughest tenth of the blocks, and those on such a boundary. */
#include "assembly/tree/mesh.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <math.h>
#include <string.h>

/* The errors of many coarse cells add up, so each must be well below the regular mesh's worst. */
static const double tolerated_share = 0.25;

/* Of the largest value: less than this is the solver's error, or rounding. */
static const double noise = 1e-9;

/* Bins start at this share of the tolerance. Taking blocks that are nearly due saves rounds for a
 * few stragglers each. */
static const double nearly_due = 0.7;

enum { BINS = 256, BINS_PER_OCTAVE = 4, SHARE_PER_ROUND = 10 };

struct finding {
    double roughness, boundary; /* both 0 for a block that is not a leaf or cannot be refined */
};

enum { LARGEST_VALUE, FINEST_ROUGHNESS, LARGEST_FINDING, EXTREMES };

struct tile_survey {
    struct finding *findings; /* of each block */
    double extremes[EXTREMES];
    int64_t bins[BINS + 1]; /* and last the number of leaf blocks */
};

struct survey {
    struct tree_mesh *mesh;
    int deepest;
    struct tile_survey *tiles;
    double tolerance;
    int lowest_bin; /* that is refined */
};

static double larger(double a, double b)
{
    return a > b ? a : b;
}

static struct finding examine(int dimensions, const struct patch_slot *slot, int block,
                              const double *solution, double *largest)
{
    struct finding finding = {0};
    int start[AXES];
    for (int axis = X; axis < AXES; axis++)
        start[axis] = 3 * ternary_digit(block, axis);
    solution += block_start(CLOSED_SIDE, block);
    FOR_CUBE (dimensions, 0, 4, i, j, k) {
        const double *u = solution + cube_place(CLOSED_SIDE, i, j, k);
        const int at[] = {i, j, k};
        *largest = larger(*largest, fabs(*u));
        for (int axis = X, step = 1; axis < AXES; axis++, step *= CLOSED_SIDE)
            if (at[axis] == 1 || at[axis] == 2)
                finding.roughness = larger(finding.roughness, fabs(u[-step] - 2 * *u + u[step]));
        if (vertex_touches(dimensions, start[X] + i, start[Y] + j, start[Z] + k) & ~slot->inside)
            finding.boundary = larger(finding.boundary, fabs(*u));
    }
    return finding;
}

static starmg_status examine_tile(void *context, int local)
{
    const struct survey *survey = context;
    const struct patch_tile *tile = &survey->mesh->distribution.tiles[local];
    const int blocks = cell_children(tile->dimensions);
    const int32_t slots = tile->slot_end[survey->mesh->tree.depth];
    struct tile_survey *own = &survey->tiles[local];
    double extremes[EXTREMES] = {0};
    TRY(ALLOCATE_ZEROED(own->findings, (int64_t)slots * blocks));
    for (int64_t index = 0; index < slots; index++) {
        const struct patch_slot *slot = &tile->slots[index];
        const double *solution = tree_mesh_field(survey->mesh, FIELD_SOLUTION, local, index);
        const double fall = pow(9, slot->depth - survey->deepest);
        own->bins[BINS] += blocks - __builtin_popcount(slot->refined);
        for (int block = 0; block < blocks; block++) {
            if (slot->refined >> block & 1)
                continue;
            const struct finding finding =
                examine(tile->dimensions, slot, block, solution, &extremes[LARGEST_VALUE]);
            extremes[FINEST_ROUGHNESS] =
                larger(extremes[FINEST_ROUGHNESS], fall * finding.roughness);
            if (slot->depth == survey->deepest)
                continue;
            own->findings[index * blocks + block] = finding;
            extremes[LARGEST_FINDING] =
                larger(extremes[LARGEST_FINDING], larger(finding.roughness, finding.boundary));
        }
    }
    memcpy(own->extremes, extremes, sizeof extremes);
    return STARMG_OK;
}

/* Or -1. */
static int bin_of(const struct survey *survey, double roughness)
{
    const double ratio = roughness / (nearly_due * survey->tolerance);
    return ratio > 1 ? (int)fmin(BINS - 1, BINS_PER_OCTAVE * log2(ratio)) : -1;
}

static int64_t block_count(const struct survey *survey, int local)
{
    const struct patch_tile *tile = &survey->mesh->distribution.tiles[local];
    return (int64_t)tile->slot_end[survey->mesh->tree.depth] * cell_children(tile->dimensions);
}

static starmg_status bin_tile(void *context, int local)
{
    const struct survey *survey = context;
    struct tile_survey *own = &survey->tiles[local];
    for (int64_t block = 0; block < block_count(survey, local); block++) {
        const int bin = bin_of(survey, own->findings[block].roughness);
        if (bin >= 0)
            own->bins[bin]++;
    }
    return STARMG_OK;
}

static starmg_status choose_in_tile(void *context, int local)
{
    const struct survey *survey = context;
    const struct patch_tile *tile = &survey->mesh->distribution.tiles[local];
    const int blocks = cell_children(tile->dimensions);
    for (int64_t block = 0; block < block_count(survey, local); block++) {
        const struct finding finding = survey->tiles[local].findings[block];
        if (finding.boundary > survey->tolerance ||
            bin_of(survey, finding.roughness) >= survey->lowest_bin)
            survey->mesh->tallies[tile->slots[block / blocks].patch] |= INT64_C(1)
                                                                        << block % blocks;
    }
    return STARMG_OK;
}

static starmg_status choose(struct survey *survey, bool *finished)
{
    struct tree_mesh *mesh = survey->mesh;
    const struct layout *layout = tree_mesh_layout(mesh);
    double extremes[EXTREMES] = {0};
    TRY(phase_run(layout->team, "roughness", layout->count, examine_tile, survey));
    for (int local = 0; local < layout->count; local++)
        for (int i = 0; i < EXTREMES; i++)
            extremes[i] = larger(extremes[i], survey->tiles[local].extremes[i]);
    TRY(team_max(layout->team, extremes, EXTREMES));
    survey->tolerance =
        larger(tolerated_share * extremes[FINEST_ROUGHNESS], noise * extremes[LARGEST_VALUE]);
    *finished = !(extremes[LARGEST_FINDING] > survey->tolerance);
    if (*finished)
        return STARMG_OK;

    int64_t bins[BINS + 1] = {0};
    TRY(phase_run(layout->team, "roughness", layout->count, bin_tile, survey));
    for (int local = 0; local < layout->count; local++)
        for (int bin = 0; bin <= BINS; bin++)
            bins[bin] += survey->tiles[local].bins[bin];
    TRY(team_sum(layout->team, bins, BINS + 1));
    survey->lowest_bin = BINS;
    for (int64_t taken = 0; survey->lowest_bin > 0 && taken * SHARE_PER_ROUND < bins[BINS];)
        taken += bins[--survey->lowest_bin];

    memset(mesh->tallies, 0, (size_t)tree_size(&mesh->tree) * sizeof *mesh->tallies);
    TRY(phase_run(layout->team, "roughness", layout->count, choose_in_tile, survey));
    return team_sum(layout->team, mesh->tallies, tree_size(&mesh->tree));
}

starmg_status tree_choose_blocks(struct tree_mesh *mesh, int deepest, bool *finished)
{
    const int count = tree_mesh_layout(mesh)->count;
    struct survey survey = {.mesh = mesh, .deepest = deepest};
    TRY(ALLOCATE_ZEROED(survey.tiles, count));
    const starmg_status status = choose(&survey, finished);
    for (int local = 0; local < count; local++)
        memory_free(survey.tiles[local].findings);
    memory_free(survey.tiles);
    return status;
}
