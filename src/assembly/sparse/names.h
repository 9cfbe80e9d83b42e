/* Numbers the unknowns of other tiles that a tile refers to, in the order it meets them. */
#ifndef STARMG_ASSEMBLY_SPARSE_NAMES_H
#define STARMG_ASSEMBLY_SPARSE_NAMES_H

#include "runtime/error.h"

/* Starts zeroed. */
struct names {
    int32_t count;
    int64_t *name; /* of each number */
    int32_t *slot; /* a hash table of numbers plus 1 */
    int bits;      /* it has 2^bits slots */
};

/* Adds the name if it is new. */
starmg_status names_find(struct names *names, int64_t name, int32_t *number);

void names_destroy(struct names *names);

/* For qsort and bsearch. */
static inline int names_compare(const void *first, const void *second)
{
    const int64_t a = *(const int64_t *)first, b = *(const int64_t *)second;
    return (a > b) - (a < b);
}

struct numbered_name {
    int64_t name;
    int32_t number;
};

/* A new array of all the names, ascending. */
starmg_status names_sort(const struct names *names, struct numbered_name **sorted);

#endif
