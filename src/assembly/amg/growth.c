#include "assembly/amg/growth.h"
#include "runtime/memory.h"

/* A search ends at MOST_REACHED rows, so that a dense row does not outweigh the sample. */
enum { SAMPLES = 64, STEPS = 4, MOST_REACHED = 512 };

struct job {
    const struct rows *rows;
    _Atomic int64_t halfway, whole;
};

/* `seen` is all false before and after. */
static void search_from(struct job *job, const struct csr *a, int32_t seed, bool *seen)
{
    int32_t reached[MOST_REACHED] = {seed}, count = 1, done = 0;
    seen[seed] = true;
    for (int step = 1; step <= STEPS; step++) {
        for (const int32_t end = count; done < end; done++) {
            const int32_t i = reached[done];
            for (int32_t k = a->start[i]; k < a->start[i + 1] && count < MOST_REACHED; k++) {
                const int32_t j = a->column[k];
                if (j < a->rows && !seen[j] && a->value[k] != 0) {
                    seen[j] = true;
                    reached[count++] = j;
                }
            }
        }
        if (step == STEPS / 2)
            job->halfway += count;
    }
    job->whole += count;
    for (int32_t n = 0; n < count; n++)
        seen[reached[n]] = false;
}

static starmg_status sample_tile(void *context, int local)
{
    struct job *job = context;
    const struct csr *a = &job->rows->tiles[local].csr;
    bool *seen = NULL;
    TRY(ALLOCATE_ZEROED(seen, a->rows));
    /* Equal strides could all fall on one face of a grid. */
    const uint32_t golden_ratio = 0x9e3779b9;
    for (uint32_t sample = 1; sample <= SAMPLES && a->rows > 0; sample++)
        search_from(job, a, (int32_t)((int64_t)(sample * golden_ratio) * a->rows >> 32), seen);
    memory_free(seen);
    return STARMG_OK;
}

starmg_status rows_growth(const struct rows *rows, double *growth)
{
    struct job job = {.rows = rows};
    TRY(rows_phase(rows, "growth", sample_tile, &job));
    int64_t reached[] = {job.halfway, job.whole};
    TRY(team_sum(rows->layout->team, reached, 2));
    *growth = (double)reached[1] / (double)reached[0];
    return STARMG_OK;
}
