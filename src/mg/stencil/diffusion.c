#include "mg/stencil/diffusion.h"
#include "mg/stencil/terms.h"
#include "runtime/memory.h"
#include "runtime/phase.h"
#include <math.h>
#include <string.h>

/* Ends are rounded down to this step, so that they stay as they are while the values drift. */
static const double END_STEP = 1.0 / 16, STIFFEST_END = 2;

/* Maxima, so that tiles and ranks combine alike. Each LEAST is negated. */
enum {
    UNEVEN, /* some row of cells along x differs between its ends */
    MISFIT,
    POSITIVE,
    NEGATIVE,
    MOST_K,
    LEAST_K = MOST_K + AXES,
    LEAST_END = LEAST_K + AXES,
    MOST_SHIFT = LEAST_END + 2 * AXES,
    LEAST_SHIFT,
    MAXIMA
};

struct survey_job {
    const struct stencil_values *values;
    struct face_map faces;
    struct diffusion_form form;
    double base_shift;
    struct mesh *mesh;
    double (*tallies)[MAXIMA];
    double maxima[MAXIMA];
};

static inline void raise_to(double *maximum, double value)
{
    *maximum = value > *maximum ? value : *maximum;
}

typedef void cell_visitor(const struct survey_job *job, double *const fields[FIELDS], int64_t place,
                          const struct cell_terms *terms, double *tally);

enum extent { ALL_CELLS, DISTINCT_CELLS, BORDER_CELLS };

/* Where rows are even, the cells near their ends stand for all. */
TERMS_INLINE starmg_status walk(const struct survey_job *job, int local, enum extent extent,
                                cell_visitor *visit)
{
    enum { NEAR_END = 3 };
    const struct values_tile *tile = &job->values->tiles[local];
    const struct box *box = &tile->window.box;
    const int64_t count = box->count[X];
    double tally[MAXIMA], *fields[FIELDS] = {0};
    memcpy(tally, job->tallies[local], sizeof tally);
    for (int field = 0; job->mesh && field < FIELDS; field++)
        fields[field] =
            job->form.varies[field] ? job->mesh->values[field]->tiles[local].data : NULL;
    for (int64_t start = 0; start < tile->size && !(tally[MISFIT] > 0); start += count) {
        int64_t cell[AXES];
        box_cell(box, start, cell);
        for (int64_t first = 0, end = 0; first < count; first = end) {
            end = first == 0 || first == count - 1 ? first + 1 : count - 1;
            cell[X] = box->first[X] + first;
            struct cell_reader reader;
            cell_reader_place(&reader, &job->faces, tile, cell, start + first, job->form.ends);
            const bool skips = (extent != ALL_CELLS && !(job->maxima[UNEVEN] > 0)) ||
                               (extent == BORDER_CELLS && reader.ends == 0);
            const int64_t length = skips && end - first > NEAR_END ? NEAR_END : end - first;
            for (int64_t i = 0; i < length; i++) {
                const struct cell_terms terms = read_cell(&reader, i);
                visit(job, fields, start + first + i, &terms, tally);
            }
        }
    }
    memcpy(job->tallies[local], tally, sizeof tally);
    return STARMG_OK;
}

static starmg_status compare_along_rows(void *context, int local)
{
    const struct survey_job *job = context;
    const struct values_tile *tile = &job->values->tiles[local];
    const int64_t count = tile->window.box.count[X];
    const size_t bytes = (size_t)((count - 3) * tile->input->points) * sizeof(double);
    bool even = true;
    for (int64_t start = 0; even && count > 3 && start < tile->size; start += count)
        even = memcmp(values_at(tile, start + 1), values_at(tile, start + 2), bytes) == 0;
    job->tallies[local][UNEVEN] = !even;
    return STARMG_OK;
}

TERMS_INLINE void tally_cell(const struct survey_job *job, double *const fields[FIELDS],
                             int64_t place, const struct cell_terms *terms, double *tally)
{
    (void)job, (void)fields, (void)place;
    const double shift = terms->shift;
    raise_to(&tally[MISFIT], !terms->fits);
    raise_to(&tally[NEGATIVE], terms->negated);
    raise_to(&tally[POSITIVE], !terms->negated);
#pragma GCC unroll 3
    for (int axis = X; axis < AXES; axis++) {
        raise_to(&tally[MOST_K + axis], terms->k[axis]);
        raise_to(&tally[LEAST_K + axis], -terms->k[axis]);
    }
    raise_to(&tally[LEAST_SHIFT], -shift - terms->noise);
    if (terms->ends == 0)
        raise_to(&tally[MOST_SHIFT], shift - terms->noise);
}

/* Only a cell at just one end tells about that end. */
TERMS_INLINE void tally_end(const struct survey_job *job, double *const fields[FIELDS],
                            int64_t place, const struct cell_terms *terms, double *tally)
{
    (void)fields, (void)place;
    for (int face = 0; face < 2 * AXES; face++)
        if (terms->ends == 1 << face)
            raise_to(&tally[LEAST_END + face],
                     (job->base_shift - terms->sum - 2 * terms->noise) / terms->k[face / 2]);
}

TERMS_INLINE void tally_rest(const struct survey_job *job, double *const fields[FIELDS],
                             int64_t place, const struct cell_terms *terms, double *tally)
{
    tally_cell(job, fields, place, terms, tally);
    raise_to(&tally[MOST_SHIFT], terms->shift - terms->noise);
}

TERMS_INLINE void write_cell(const struct survey_job *job, double *const fields[FIELDS],
                             int64_t place, const struct cell_terms *terms,
                             double *tally) // NOLINT(readability-non-const-parameter)
{
    (void)job, (void)tally;
#pragma GCC unroll 3
    for (int axis = X; axis < AXES; axis++)
        if (fields[axis])
            fields[axis][place] = terms->k[axis];
    if (fields[FIELD_SHIFT])
        fields[FIELD_SHIFT][place] = terms->shift > terms->noise ? terms->shift : 0;
}

static starmg_status tally_cells(void *job, int local)
{
    return walk(job, local, DISTINCT_CELLS, tally_cell);
}

static starmg_status tally_ends(void *job, int local)
{
    return walk(job, local, BORDER_CELLS, tally_end);
}

static starmg_status tally_rests(void *job, int local)
{
    return walk(job, local, BORDER_CELLS, tally_rest);
}

static starmg_status write_cells(void *job, int local)
{
    return walk(job, local, ALL_CELLS, write_cell);
}

/* Raises the job's maxima to those of a phase. */
static starmg_status run(struct survey_job *job, phase_function *phase)
{
    const struct layout *layout = job->values->grid->layout;
    TRY(ALLOCATE(job->tallies, layout->count));
    for (int local = 0; local < layout->count; local++)
        memcpy(job->tallies[local], job->maxima, sizeof job->maxima);
    const starmg_status status =
        phase_run(layout->team, "stencil_survey", layout->count, phase, job);
    for (int local = 0; local < layout->count; local++)
        for (int i = 0; i < MAXIMA; i++)
            raise_to(&job->maxima[i], job->tallies[local][i]);
    memory_free(job->tallies);
    TRY(status);
    return team_max(layout->team, job->maxima, MAXIMA);
}

static struct survey_job start_job(const struct stencil_values *values)
{
    struct survey_job job = {.values = values, .faces = face_map_of(values->input)};
    for (int i = 0; i < MAXIMA; i++)
        job.maxima[i] = -INFINITY;
    return job;
}

/* Cells at two ends may have less to give than the others promised, and then ends are softened. */
static starmg_status settle_ends(struct survey_job *job)
{
    enum { TRIES = 3, STEPS_BACK = 4 };
    const double least_shift = job->maxima[LEAST_SHIFT], most_shift = job->maxima[MOST_SHIFT];
    job->base_shift = fmax(0, -least_shift);
    TRY(run(job, tally_ends));
    for (int attempt = 0; attempt < TRIES; attempt++) {
        for (int face = 0; face < 2 * AXES; face++) {
            const double ratio = -job->maxima[LEAST_END + face];
            const double steps = floor(fmin(ratio, STIFFEST_END) / END_STEP) - attempt * STEPS_BACK;
            job->form.ends[face / 2][face % 2] = isfinite(ratio) ? END_STEP * fmax(0, steps) : 0;
        }
        job->maxima[LEAST_SHIFT] = least_shift;
        job->maxima[MOST_SHIFT] = most_shift;
        TRY(run(job, tally_rests));
        if (job->maxima[LEAST_SHIFT] <= 0)
            break;
    }
    return STARMG_OK;
}

starmg_status diffusion_recognise(const struct stencil_values *values, struct diffusion *diffusion)
{
    struct survey_job job = start_job(values);
    const double *maxima = job.maxima;
    *diffusion = (struct diffusion){0};
    if (!job.faces.complete || values->grid->layout->unknowns == 1)
        return STARMG_OK;
    TRY(run(&job, compare_along_rows));
    TRY(run(&job, tally_cells));
    if (maxima[MISFIT] > 0 || (maxima[POSITIVE] > 0 && maxima[NEGATIVE] > 0))
        return STARMG_OK;
    TRY(settle_ends(&job));
    diffusion->fits = maxima[LEAST_SHIFT] <= 0;
    diffusion->form = job.form;
    diffusion->form.negated = maxima[NEGATIVE] > 0;
    const double largest_k = fmax(maxima[MOST_K + X], fmax(maxima[MOST_K + Y], maxima[MOST_K + Z]));
    diffusion->least = diffusion->largest = fmax(largest_k, maxima[MOST_SHIFT]);
    for (int axis = X; axis < AXES; axis++) {
        const double most = maxima[MOST_K + axis];
        diffusion->form.varies[axis] = most + maxima[LEAST_K + axis] > ROUNDING * most;
        diffusion->constant[axis] = most > 0 ? most : largest_k;
        diffusion->least = fmin(diffusion->least, most > 0 ? -maxima[LEAST_K + axis] : largest_k);
    }
    /* Any number between these is each cell's shift to within its noise. */
    const double low = maxima[MOST_SHIFT], high = -maxima[LEAST_SHIFT];
    diffusion->form.varies[FIELD_SHIFT] = low > high;
    diffusion->constant[FIELD_SHIFT] = low > 0 ? (low + high) / 2 : 0;
    return STARMG_OK;
}

starmg_status diffusion_fill_mesh(const struct stencil_values *values,
                                  const struct diffusion *diffusion, struct mesh *mesh)
{
    struct survey_job job = start_job(values);
    job.form = diffusion->form;
    job.mesh = mesh;
    bool varies = false;
    for (int field = 0; field < FIELDS; field++) {
        mesh->constant[field] = job.form.varies[field] ? 0 : diffusion->constant[field];
        varies |= job.form.varies[field];
        if (job.form.varies[field])
            vector_touch(mesh->values[field]);
    }
    return varies ? run(&job, write_cells) : STARMG_OK;
}
