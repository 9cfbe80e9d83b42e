/* One fine tile's part in P^T A P as a fixed linear map from its values. For use in a phase. */
#ifndef STARMG_ASSEMBLY_AMG_PRODUCT_TERMS_H
#define STARMG_ASSEMBLY_AMG_PRODUCT_TERMS_H

#include "assembly/amg/transfer.h"

enum { ROW_SUM = -1 };

/* What a result is part of, by columns of the window: an entry beside the diagonal, or a ROW_SUM.
 * Of a symmetric matrix it is the mirror entry's too. */
struct coarse_entry {
    int32_t row, column;
};

/* Starts zeroed. */
struct product_terms {
    struct term_list {
        struct weighted_terms *items;
        int64_t count, capacity;
    } of_values, of_sums;
    struct coarse_entry *entries; /* of each result */
    int64_t results, capacity;
};

starmg_status product_terms_create(const struct rows *fine, const struct transfer *transfer,
                                   int local, struct product_terms *terms);
void product_terms_clear(struct product_terms *terms);

void product_terms_evaluate(const struct product_terms *terms, const struct rows *fine, int local,
                            double *results);

#endif
