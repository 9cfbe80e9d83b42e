#include "mg/levels/stencil/diffusion.h"
#include "codelets/dispatch.h"
#include "mg/levels/stencil/cell_survey.h"
#include "runtime/memory.h"
#include <math.h>
#include <string.h>

/* Ends are rounded down to this step, so that they stay as they are while the values drift. */
static const double END_STEP = 1.0 / 16, STIFFEST_END = 2;

DEFINE_DOUBLE_KERNEL_DISPATCH(cell_survey_kernels)

static inline void raise_to(double *maximum, double value)
{
    *maximum = value > *maximum ? value : *maximum;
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
    TRY(run(job, cell_survey_kernels()->tally_ends));
    for (int attempt = 0; attempt < TRIES; attempt++) {
        for (int face = 0; face < 2 * AXES; face++) {
            const double ratio = -job->maxima[LEAST_END + face];
            const double steps = floor(fmin(ratio, STIFFEST_END) / END_STEP) - attempt * STEPS_BACK;
            job->form.ends[face / 2][face % 2] = isfinite(ratio) ? END_STEP * fmax(0, steps) : 0;
        }
        job->maxima[LEAST_SHIFT] = least_shift;
        job->maxima[MOST_SHIFT] = most_shift;
        TRY(run(job, cell_survey_kernels()->tally_rests));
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
    TRY(run(&job, cell_survey_kernels()->tally_cells));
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
    return varies ? run(&job, cell_survey_kernels()->write_cells) : STARMG_OK;
}
