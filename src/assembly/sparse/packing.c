#include "assembly/sparse/packing.h"
#include "assembly/sparse/slicing.h"
#include "codelets/sparse/gathers.h"
#include "codelets/sparse/kernels.h"
#include "runtime/memory.h"
#include <string.h>

/* So many slices get their columns and then, while those are in the cache, their values. */
enum { RUN_SLICES = 32 };

/* In groups. */
struct sizes {
    int64_t part[SLICE_PARTS], far;
    int64_t widest_slice, longest_run; /* with the diagonals */
};

static bool is_far(const struct slice_shape *shape, int part)
{
    return shape->far || part == PART_BORDER;
}

static struct sizes measure(const struct slicing *slicing)
{
    struct sizes sizes = {0};
    for (int64_t slice = 0, run = 0; slice < slicing->slices; slice++) {
        const struct slice_shape *shape = &slicing->shapes[slice];
        int64_t groups = 1;
        for (int part = 0; part < SLICE_PARTS; part++) {
            groups += shape->groups[part];
            sizes.part[part] += shape->groups[part];
            sizes.far += is_far(shape, part) ? shape->groups[part] : 0;
        }
        run = groups + (slice % RUN_SLICES > 0 ? run : 0);
        sizes.widest_slice = groups > sizes.widest_slice ? groups : sizes.widest_slice;
        sizes.longest_run = run > sizes.longest_run ? run : sizes.longest_run;
    }
    return sizes;
}

/* Returns where an array begins, or 0 if it is not `wanted`. The spare lines keep arrays that are
 * walked together out of each other's cache sets. */
static int64_t carve(size_t *used, bool wanted, int64_t count, size_t size)
{
    const size_t place = wanted ? *used : 0;
    *used += wanted ? ((size_t)count * size / CACHE_LINE + 3) * CACHE_LINE : 0;
    return (int64_t)place;
}

static void *array_at(const struct sparse_tile *packed, int64_t place)
{
    return place > 0 ? (char *)packed->memory + place : NULL;
}

/* One block for all of a tile's arrays wastes less of its huge pages, and goes to a device whole.
 */
static starmg_status allocate(const struct slicing *slicing, const struct sizes *sizes,
                              bool is_operator, enum precision precision,
                              struct sparse_tile *packed)
{
    const size_t real_bytes = precision_bytes(precision);
    const int64_t lanes = (int64_t)packed->slices * SLICE_ROWS;
    const int64_t own = (sizes->part[PART_LOWER] + sizes->part[PART_UPPER]) * SLICE_ROWS;
    const bool listed = packed->bands.count == 0;
    size_t *used = &packed->bytes;
    struct slices head = {0};
    carve(used, true, 1, sizeof head);
    for (int part = 0; part < SLICE_PARTS; part++)
        head.part[part] =
            carve(used, part <= (is_operator ? PART_UPPER : PART_LOWER) || sizes->part[part] > 0,
                  packed->slices + 1, sizeof(struct slice));
    head.value = carve(used, true, own + sizes->part[PART_BORDER] * SLICE_ROWS, real_bytes);
    head.offset = carve(used, listed, own, sizeof *packed->offset);
    head.column = carve(used, true, sizes->far * SLICE_ROWS, sizeof *packed->column);
    head.row = carve(used, slicing->row != NULL, lanes, sizeof *packed->row);
    head.sum = carve(used, is_operator, lanes, real_bytes);
    head.inverse = carve(used, is_operator, lanes, real_bytes);
    head.slack = carve(used, is_operator, lanes, real_bytes);
    packed->memory = memory_allocate(*used, 1);
    if (!packed->memory)
        return STARMG_FAILURE;
    *packed->memory = head;
    for (int part = 0; part < SLICE_PARTS; part++)
        packed->part[part] = array_at(packed, head.part[part]);
    packed->value = array_at(packed, head.value);
    packed->offset = array_at(packed, head.offset);
    packed->column = array_at(packed, head.column);
    packed->row = array_at(packed, head.row);
    packed->sum = array_at(packed, head.sum);
    packed->inverse = array_at(packed, head.inverse);
    packed->slack = array_at(packed, head.slack);
    return STARMG_OK;
}

static void lay_out(const struct slicing *slicing, struct sparse_tile *packed)
{
    int32_t first = 0, far = 0;
    for (int part = 0; part < SLICE_PARTS && packed->part[part]; part++) {
        for (int64_t slice = 0; slice < slicing->slices; slice++) {
            const struct slice_shape *shape = &slicing->shapes[slice];
            packed->part[part][slice] = (struct slice){first, is_far(shape, part) ? ~far : 0};
            first += shape->groups[part];
            far += is_far(shape, part) ? shape->groups[part] : 0;
        }
        packed->part[part][slicing->slices] = (struct slice){first, 0};
    }
    if (packed->row)
        memcpy(packed->row, slicing->row, (size_t)slicing->slices * SLICE_ROWS * sizeof(int32_t));
}

struct job {
    const struct rows_tile *tile;
    const double *sum;
    struct packing packing;
    enum precision precision;
    struct review *review;
    struct slicing slicing;
    int32_t *room;
    uint32_t *origin; /* of a run, unless the tile keeps all */
};

static starmg_status begin(const struct slicing *slicing, const struct sizes *sizes, int32_t rows,
                           bool is_operator, enum precision precision, struct sparse_tile *packed)
{
    *packed = (struct sparse_tile){.rows = rows,
                                   .slices = (int32_t)slicing->slices,
                                   .bands = slicing->bands,
                                   .gathers = gathers_are_fast()};
    memcpy(packed->entries, slicing->entries, sizeof packed->entries);
    TRY(allocate(slicing, sizes, is_operator, precision, packed));
    lay_out(slicing, packed);
    return STARMG_OK;
}

/* A tile that is packed once has no use for its origins, so the second packing finds them again. */
static starmg_status arrange_and_fill(struct job *job, struct sparse_tile *packed)
{
    const struct packing_kernels *kernels = packing_kernels_for(job->precision);
    const struct csr *a = &job->tile->csr;
    const struct slicing *slicing = &job->slicing;
    TRY(slicing_create(job->tile, job->packing.in_order, &job->slicing));
    const struct sizes sizes = measure(slicing);
    TRY(ALLOCATE(job->room, sizes.widest_slice * SLICE_ROWS));
    if (packed->memory) {
        TRY(ALLOCATE(packed->origin, groups_before(packed, packed->slices) * SLICE_ROWS));
    } else {
        TRY(ALLOCATE(job->origin, sizes.longest_run * SLICE_ROWS));
        TRY(begin(slicing, &sizes, a->rows, true, job->precision, packed));
    }
    if (job->packing.signs)
        TRY(ALLOCATE(packed->signature, slicing->slices * SLICE_ROWS));
    const uint8_t *slot = slicing->slots ? slicing->slots + slicing->bands.reach : NULL;
    for (struct slice_run run = {.origin = job->origin}; run.end < packed->slices;) {
        run.first = run.end;
        run.end = packed->slices - run.first > RUN_SLICES ? run.first + RUN_SLICES : packed->slices;
        if (packed->origin)
            run.origin = packed->origin + groups_before(packed, run.first) * SLICE_ROWS;
        kernels->arrange(a, slicing->rank, slot, run, job->room, packed);
        kernels->fill(a->value, job->sum, &job->packing, run, job->review, packed);
    }
    return STARMG_OK;
}

starmg_status pack_tile(const struct rows_tile *tile, const struct packing *packing,
                        enum precision precision, struct review *review, struct sparse_tile *packed)
{
    struct job job = {tile, review && review->sum ? NULL : tile->sum, *packing, precision,
                      .review = review ? review : &(struct review){0}};
    job.packing.signs &= !packed->memory;
    packed->inner_slack = false;
    if (packed->memory)
        job.packing.in_order = packed->in_order;
    if (packed->origin) {
        packing_kernels_for(precision)->fill(tile->csr.value, job.sum, &job.packing,
                                             (struct slice_run){0, packed->slices, packed->origin},
                                             job.review, packed);
        return STARMG_OK;
    }
    const starmg_status status = arrange_and_fill(&job, packed);
    packed->in_order = job.packing.in_order;
    slicing_clear(&job.slicing);
    FREE_ALL(job.room, job.origin);
    return status;
}

static starmg_status slice_and_fill(const struct weight_rows *rows, struct job *job,
                                    struct sparse_tile *packed)
{
    TRY(slicing_of_weights(rows, &job->slicing));
    const struct sizes sizes = measure(&job->slicing);
    TRY(ALLOCATE(job->room, sizes.widest_slice * SLICE_ROWS));
    TRY(begin(&job->slicing, &sizes, rows->rows, false, job->precision, packed));
    packing_kernels_for(job->precision)->fill_weights(rows, job->room, packed);
    return STARMG_OK;
}

starmg_status pack_weights(const struct weight_rows *rows, enum precision precision,
                           struct sparse_tile *packed)
{
    struct job job = {.precision = precision};
    const starmg_status status = slice_and_fill(rows, &job, packed);
    slicing_clear(&job.slicing);
    memory_free(job.room);
    return status;
}

void packed_tile_clear(struct sparse_tile *packed)
{
    FREE_ALL(packed->memory, packed->signature, packed->origin);
    *packed = (struct sparse_tile){0};
}
