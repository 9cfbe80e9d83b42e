/* A register of cells along x at a time. Lanes beyond a run repeat its last cell. */
#include "codelets/kernel.h"
#include "mg/levels/stencil/cell_survey.h"

typedef real_bits mask __attribute__((vector_size(KERNEL_VECTOR_BYTES)));

/* With the sign that makes the diagonal positive. */
struct cell_terms {
    mask fits;
    lanes sign, k[AXES], sum, noise;
    lanes shift; /* the sum, less what the ends account for */
    int ends;    /* a bit for each face that is an end */
};

KERNEL_INLINE lanes choose(mask condition, lanes chosen, lanes other)
{
    return (lanes)(((mask)chosen & condition) | ((mask)other & ~condition));
}

KERNEL_INLINE lanes magnitude(lanes values)
{
    return (lanes)((mask)values & INT64_MAX);
}

KERNEL_INLINE void raise_to(lanes *maximum, lanes values)
{
    *maximum = choose(values > *maximum, values, *maximum);
}

KERNEL_INLINE lanes gather(const double *values, const int64_t at[LANES])
{
    lanes gathered = {0};
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++)
        gathered[lane] = values[at[lane]];
    return gathered;
}

KERNEL_INLINE struct cell_terms read_cells(const struct cell_reader *reader, int64_t first,
                                           int64_t count)
{
    const lanes one = 1 + (lanes){0};
    int64_t at[LANES];
#pragma GCC unroll 8
    for (int lane = 0; lane < LANES; lane++)
        at[lane] = (first + (lane < count ? lane : count - 1)) * reader->stride;
    lanes centre = gather(reader->diagonal, at), leak = {0};
    mask fits = one > 0;
    for (int other = 0; other < reader->other_count; other++) {
        const lanes value = gather(reader->others[other], at);
        if (reader->is_corner[other])
            fits &= value == 0;
        centre += value;
    }
    const lanes diagonal = magnitude(centre);
    struct cell_terms terms = {.sign = choose(centre < 0, -one, one),
                               .sum = diagonal,
                               .noise = ROUNDING * diagonal,
                               .ends = reader->ends};
#pragma GCC unroll 3
    for (int axis = X; axis < AXES; axis++) {
        const lanes given = gather(reader->given[2 * axis], at);
        const lanes low = reader->present[2 * axis] * given;
        const lanes high = reader->present[2 * axis + 1] * gather(reader->given[2 * axis + 1], at);
        terms.sum += terms.sign * (low + high);
        terms.k[axis] = -terms.sign * (reader->ends >> 2 * axis & 1 ? high : low);
        leak += reader->leak[axis] * terms.k[axis];
        fits &= terms.k[axis] >= reader->least_k[axis];
        fits &= magnitude(given - gather(reader->back[axis], at)) <= ROUNDING * magnitude(given);
    }
    terms.shift = terms.sum - leak;
    terms.fits = fits & (terms.sum >= -terms.noise) & (diagonal <= DBL_MAX);
    return terms;
}

enum purpose { CELLS, ENDS, RESTS, WRITING };

KERNEL_INLINE void tally_terms(enum purpose purpose, const struct cell_terms *terms,
                               double base_shift, lanes *tally)
{
    if (purpose == ENDS) {
        /* Only a cell at just one end tells about that end. */
#pragma GCC unroll 6
        for (int face = 0; face < 2 * AXES; face++)
            if (terms->ends == 1 << face)
                raise_to(&tally[LEAST_END + face],
                         (base_shift - terms->sum - 2 * terms->noise) / terms->k[face / 2]);
        return;
    }
    raise_to(&tally[LEAST_SHIFT], -terms->shift - terms->noise);
    if (terms->ends == 0 || purpose == RESTS)
        raise_to(&tally[MOST_SHIFT], terms->shift - terms->noise);
    if (purpose == RESTS)
        return;
    raise_to(&tally[MISFIT], choose(terms->fits, (lanes){0}, 1 + (lanes){0}));
    raise_to(&tally[POSITIVE], terms->sign);
    raise_to(&tally[NEGATIVE], -terms->sign);
#pragma GCC unroll 3
    for (int axis = X; axis < AXES; axis++) {
        raise_to(&tally[MOST_K + axis], terms->k[axis]);
        raise_to(&tally[LEAST_K + axis], -terms->k[axis]);
    }
}

KERNEL_INLINE void write_terms(const struct cell_terms *terms, double *const fields[FIELDS],
                               int64_t place, int64_t count)
{
#pragma GCC unroll 4
    for (int field = 0; field < FIELDS; field++) {
        if (!fields[field])
            continue;
        const lanes values = field != FIELD_SHIFT
                                 ? terms->k[field]
                                 : choose(terms->shift > terms->noise, terms->shift, (lanes){0});
        if (count >= LANES)
            lanes_store(fields[field] + place, values);
        for (int lane = 0; count < LANES && lane < count; lane++)
            fields[field][place + lane] = values[lane];
    }
}

KERNEL_INLINE void walk_line(enum purpose purpose, const struct survey_job *job,
                             const struct values_tile *tile, int64_t start,
                             double *const fields[FIELDS], lanes *tally)
{
    enum { NEAR_END = 2 };
    const struct box *box = &tile->window.box;
    const int64_t count = box->count[X];
    int64_t cell[AXES];
    box_cell(box, start, cell);
    for (int64_t first = 0, end = 0; first < count; first = end) {
        end = first == 0 || first == count - 1 ? first + 1 : count - 1;
        cell[X] = box->first[X] + first;
        if ((purpose == ENDS || purpose == RESTS) && !values_is_at_end(tile, cell))
            continue;
        struct cell_reader reader;
        cell_reader_place(&reader, &job->faces, tile, cell, start + first, job->form.ends);
        /* Where rows are even, the cells near their ends stand for all. */
        const bool skips = purpose != WRITING && !(job->maxima[UNEVEN] > 0);
        const int64_t length = skips && end - first > NEAR_END ? NEAR_END : end - first;
        for (int64_t i = 0; i < length; i += LANES) {
            const struct cell_terms terms = read_cells(&reader, i, length - i);
            if (purpose == WRITING)
                write_terms(&terms, fields, start + first + i, length - i);
            else
                tally_terms(purpose, &terms, job->base_shift, tally);
        }
    }
}

KERNEL_INLINE starmg_status walk(enum purpose purpose, const struct survey_job *job, int local)
{
    const struct values_tile *tile = &job->values->tiles[local];
    double *fields[FIELDS] = {0}, *maxima = job->tallies[local];
    lanes tally[MAXIMA];
    for (int i = 0; i < MAXIMA; i++)
        tally[i] = maxima[i] + (lanes){0};
    for (int field = 0; purpose == WRITING && field < FIELDS; field++)
        fields[field] =
            job->form.varies[field] ? job->mesh->values[field]->tiles[local].data : NULL;
    for (int64_t start = 0; start < tile->size && !(lanes_sum(tally[MISFIT]) > 0);
         start += tile->window.box.count[X])
        walk_line(purpose, job, tile, start, fields, tally);
    for (int i = 0; i < MAXIMA; i++)
        for (int lane = 0; lane < LANES; lane++)
            maxima[i] = tally[i][lane] > maxima[i] ? tally[i][lane] : maxima[i];
    return STARMG_OK;
}

static starmg_status tally_cells(void *job, int local)
{
    return walk(CELLS, job, local);
}

static starmg_status tally_ends(void *job, int local)
{
    return walk(ENDS, job, local);
}

static starmg_status tally_rests(void *job, int local)
{
    return walk(RESTS, job, local);
}

static starmg_status write_cells(void *job, int local)
{
    return walk(WRITING, job, local);
}

const struct cell_survey_kernels KERNEL(cell_survey_kernels) = {tally_cells, tally_ends,
                                                                tally_rests, write_cells};
