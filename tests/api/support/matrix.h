/* Whole matrices and vectors, held alike on every rank: the tests' own arithmetic. */
#ifndef STARMG_TESTS_API_MATRIX_H
#define STARMG_TESTS_API_MATRIX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* Zeroed memory that lasts until `release_all`. Everything in these tests lives in it. */
void *allocate(int64_t count, size_t size);
void release_all(void);

/* The same sequence on every rank and machine. */
void random_seed(uint64_t seed);
double random_between(double low, double high);
int random_below(int limit);

double *vector_of(int64_t length, double value);
double *vector_random(int64_t length);
double *vector_scaled(int64_t length, const double *vector, double factor);
void remove_mean(int64_t length, double *vector);
double dot_of(int64_t length, const double *x, const double *y);
double norm_of(int64_t length, const double *vector);
double relative_distance(int64_t length, const double *vector, const double *reference);
bool same_bits(int64_t length, const double *first, const double *second);

struct matrix {
    int64_t rows;
    int64_t *row_start, *columns;
    double *values;
};

/* Rows are appended in order, each by `matrix_begin_row` and then its entries. */
struct matrix matrix_with_room(int64_t rows, int64_t entries);
void matrix_begin_row(struct matrix *matrix);
void matrix_append(struct matrix *matrix, int64_t column, double value);

/* The first stored entry at this place, which must exist. */
double *matrix_entry(const struct matrix *matrix, int64_t row, int64_t column);
void matrix_scale_row(struct matrix *matrix, int64_t row, double factor);
double *matrix_times(const struct matrix *matrix, const double *x);

/* The weighted Laplacian of a ring with random chords, which has no geometry, plus `shift` I. */
struct matrix matrix_of_network(int64_t rows, double shift);

struct residual {
    double norm;     /* |b - A x|, formed in long double */
    double rounding; /* how far an evaluation in double may be from it */
};

struct residual matrix_residual(const struct matrix *matrix, const double *b, const double *x);

#endif
