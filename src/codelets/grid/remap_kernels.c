/* The map along x does not vectorise, so it is applied to the coarse rows, which are fewer. */
#include "codelets/grid/remap.h"
#include "codelets/kernel.h"
#include <string.h>

enum { AT_ONCE = 4 };

/* The coarse rows that a fine one takes from, a few at a time. */
struct row_taps {
    int next, count;
    int64_t offsets[AT_ONCE];
    real weights[AT_ONCE];
};

KERNEL_INLINE bool find_taps(const struct axis_map maps[AXES], const struct box *window, int64_t j,
                             int64_t k, int64_t length, struct row_taps *taps)
{
    const struct axis_map *y = &maps[Y], *z = &maps[Z];
    for (taps->count = 0; taps->next < y->taps * z->taps && taps->count < AT_ONCE; taps->next++) {
        const int dj = taps->next % y->taps, dk = taps->next / y->taps;
        const double weight = y->weights[j * y->taps + dj] * z->weights[k * z->taps + dk];
        const int64_t row = (z->first[k] + dk - window->first[Z]) * window->count[Y] + y->first[j] +
                            dj - window->first[Y];
        taps->offsets[taps->count] = row * length;
        taps->weights[taps->count] = (real)weight;
        taps->count += weight != 0;
    }
    return taps->count > 0;
}

/* `taps` is a constant where it is 2. With `back`, the transpose. */
KERNEL_INLINE void map_rows(const struct axis_map *map, int taps, const struct box *tile,
                            const struct box *window, bool back, real *restrict coarse,
                            real *restrict wide)
{
    const int64_t length = tile->count[X], *first = map->first + tile->first[X];
    const double *weights = map->weights + tile->first[X] * taps;
    for (int64_t row = 0; row < window->count[Y] * window->count[Z]; row++) {
        const int64_t start = row * window->count[X] - window->first[X];
        for (int64_t i = 0; i < length; i++) {
            real sum = 0;
            for (int t = 0; t < taps; t++)
                if (back)
                    coarse[start + first[i] + t] += (real)weights[i * taps + t] * wide[i];
                else
                    sum += (real)weights[i * taps + t] * coarse[start + first[i] + t];
            if (!back)
                wide[i] = sum;
        }
        wide += length;
    }
}

KERNEL_INLINE void map_along_x(const struct axis_map *map, const struct box *tile,
                               const struct box *window, bool back, real *coarse, real *wide)
{
    if (map->taps == 2)
        map_rows(map, 2, tile, window, back, coarse, wide);
    else
        map_rows(map, map->taps, tile, window, back, coarse, wide);
}

KERNEL_INLINE void add_rows(const struct row_taps *taps, int count, const real *wide,
                            int64_t length, real *restrict row)
{
    for (int64_t i = 0; i < length; i++) {
        real sum = row[i];
        for (int t = 0; t < count; t++)
            sum += taps->weights[t] * wide[taps->offsets[t] + i];
        row[i] = sum;
    }
}

static void spread(const struct axis_map maps[AXES], const struct box *tile,
                   const struct box *window, const void *coarse, bool add, void *fine,
                   void *scratch)
{
    const int64_t length = tile->count[X];
    const real *wide = maps[X].is_identity ? coarse : scratch;
    real *row = fine;
    if (!maps[X].is_identity)
        map_along_x(&maps[X], tile, window, false, (real *)coarse, scratch);
    for (int64_t k = tile->first[Z]; k < box_end(tile, Z); k++)
        for (int64_t j = tile->first[Y]; j < box_end(tile, Y); j++, row += length) {
            if (!add)
                memset(row, 0, (size_t)length * sizeof *row);
            for (struct row_taps taps = {0}; find_taps(maps, window, j, k, length, &taps);) {
                if (taps.count == 1)
                    add_rows(&taps, 1, wide, length, row);
                else if (taps.count == 2)
                    add_rows(&taps, 2, wide, length, row);
                else if (taps.count == 3)
                    add_rows(&taps, 3, wide, length, row);
                else
                    add_rows(&taps, 4, wide, length, row);
            }
        }
}

static void gather(const struct axis_map maps[AXES], const struct box *tile,
                   const struct box *window, const void *fine, void *coarse, void *scratch)
{
    const int64_t length = tile->count[X];
    real *wide = maps[X].is_identity ? coarse : scratch;
    const real *restrict row = fine;
    memset(wide, 0, (size_t)(window->count[Y] * window->count[Z] * length) * sizeof *wide);
    for (int64_t k = tile->first[Z]; k < box_end(tile, Z); k++)
        for (int64_t j = tile->first[Y]; j < box_end(tile, Y); j++, row += length)
            for (struct row_taps taps = {0}; find_taps(maps, window, j, k, length, &taps);)
                for (int t = 0; t < taps.count; t++) {
                    real *restrict target = wide + taps.offsets[t];
                    const real weight = taps.weights[t];
                    for (int64_t i = 0; i < length; i++)
                        target[i] += weight * row[i];
                }
    if (maps[X].is_identity)
        return;
    memset(coarse, 0, (size_t)box_size(window) * sizeof *wide);
    map_along_x(&maps[X], tile, window, true, coarse, wide);
}

const struct remap_kernels KERNEL(remap_kernels) = {spread, gather};
