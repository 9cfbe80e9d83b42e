#include "api/support/matrix.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct block {
    struct block *next;
    max_align_t data[];
};

static struct block *blocks;
static uint64_t random_state;

static _Noreturn void give_up(const char *reason)
{
    fprintf(stderr, "%s\n", reason);
    abort();
}

void *allocate(int64_t count, size_t size)
{
    struct block *block = calloc(1, sizeof *block + (size_t)count * size);
    if (!block)
        give_up("the test is out of memory");
    block->next = blocks;
    blocks = block;
    return block->data;
}

void release_all(void)
{
    while (blocks) {
        struct block *next = blocks->next;
        free(blocks);
        blocks = next;
    }
}

void random_seed(uint64_t seed)
{
    random_state = seed * 0x9e3779b97f4a7c15U;
}

/* The high bits of Knuth's 64-bit linear congruential generator. */
double random_between(double low, double high)
{
    random_state = random_state * 6364136223846793005U + 1442695040888963407U;
    return low + (high - low) * ldexp((double)(random_state >> 11), -53);
}

int random_below(int limit)
{
    return (int)random_between(0, limit);
}

double *vector_of(int64_t length, double value)
{
    double *vector = allocate(length, sizeof *vector);
    for (int64_t i = 0; i < length; i++)
        vector[i] = value;
    return vector;
}

double *vector_random(int64_t length)
{
    double *vector = allocate(length, sizeof *vector);
    for (int64_t i = 0; i < length; i++)
        vector[i] = random_between(-1, 1);
    return vector;
}

double *vector_scaled(int64_t length, const double *vector, double factor)
{
    double *scaled = allocate(length, sizeof *scaled);
    for (int64_t i = 0; i < length; i++)
        scaled[i] = factor * vector[i];
    return scaled;
}

void remove_mean(int64_t length, double *vector)
{
    long double sum = 0;
    for (int64_t i = 0; i < length; i++)
        sum += vector[i];
    for (int64_t i = 0; i < length; i++)
        vector[i] -= sum / length;
}

double dot_of(int64_t length, const double *x, const double *y)
{
    double sum = 0;
    for (int64_t i = 0; i < length; i++)
        sum += x[i] * y[i];
    return sum;
}

double norm_of(int64_t length, const double *vector)
{
    long double squares = 0;
    for (int64_t i = 0; i < length; i++)
        squares += (long double)vector[i] * vector[i];
    return sqrtl(squares);
}

double relative_distance(int64_t length, const double *vector, const double *reference)
{
    double *difference = allocate(length, sizeof *difference);
    for (int64_t i = 0; i < length; i++)
        difference[i] = vector[i] - reference[i];
    const double distance = norm_of(length, difference);
    return distance == 0 ? 0 : distance / norm_of(length, reference);
}

bool same_bits(int64_t length, const double *first, const double *second)
{
    return memcmp((const void *)first, (const void *)second, (size_t)length * sizeof *first) == 0;
}

struct matrix matrix_with_room(int64_t rows, int64_t entries)
{
    return (struct matrix){.row_start = allocate(rows + 1, sizeof(int64_t)),
                           .columns = allocate(entries, sizeof(int64_t)),
                           .values = allocate(entries, sizeof(double))};
}

void matrix_begin_row(struct matrix *matrix)
{
    matrix->row_start[matrix->rows + 1] = matrix->row_start[matrix->rows];
    matrix->rows++;
}

void matrix_append(struct matrix *matrix, int64_t column, double value)
{
    const int64_t entry = matrix->row_start[matrix->rows]++;
    matrix->columns[entry] = column;
    matrix->values[entry] = value;
}

double *matrix_entry(const struct matrix *matrix, int64_t row, int64_t column)
{
    for (int64_t entry = matrix->row_start[row]; entry < matrix->row_start[row + 1]; entry++)
        if (matrix->columns[entry] == column)
            return &matrix->values[entry];
    give_up("the test asks for an entry that is not stored");
}

void matrix_scale_row(struct matrix *matrix, int64_t row, double factor)
{
    for (int64_t entry = matrix->row_start[row]; entry < matrix->row_start[row + 1]; entry++)
        matrix->values[entry] *= factor;
}

/* Returns the row's product with x, and adds the magnitudes of its terms to *magnitude. */
static long double row_times(const struct matrix *matrix, int64_t row, const double *x,
                             long double *magnitude)
{
    long double sum = 0;
    for (int64_t entry = matrix->row_start[row]; entry < matrix->row_start[row + 1]; entry++) {
        const long double term = (long double)matrix->values[entry] * x[matrix->columns[entry]];
        sum += term;
        *magnitude += fabsl(term);
    }
    return sum;
}

double *matrix_times(const struct matrix *matrix, const double *x)
{
    double *product = allocate(matrix->rows, sizeof *product);
    long double magnitude = 0;
    for (int64_t row = 0; row < matrix->rows; row++)
        product[row] = row_times(matrix, row, x, &magnitude);
    return product;
}

struct residual matrix_residual(const struct matrix *matrix, const double *b, const double *x)
{
    long double squares = 0, magnitudes = 0;
    for (int64_t row = 0; row < matrix->rows; row++) {
        long double magnitude = fabs(b[row]);
        const long double difference = b[row] - row_times(matrix, row, x, &magnitude);
        squares += difference * difference;
        magnitudes += magnitude * magnitude;
    }
    return (struct residual){sqrtl(squares), 8 * DBL_EPSILON * sqrtl(magnitudes)};
}

struct matrix matrix_of_network(int64_t rows, double shift)
{
    /* Each node starts one link to its successor and one to a node further on. */
    enum { LINKS = 2, REACH = 40 };
    int64_t(*target)[LINKS] = allocate(rows, sizeof *target);
    double(*weight)[LINKS] = allocate(rows, sizeof *weight);
    for (int64_t node = 0; node < rows; node++)
        for (int link = 0; link < LINKS; link++) {
            target[node][link] = (node + 1 + link * (1 + random_below(REACH - 1))) % rows;
            weight[node][link] = random_between(0.1, 2);
        }
    struct matrix matrix = matrix_with_room(rows, rows * (2 * LINKS + 1));
    for (int64_t row = 0; row < rows; row++) {
        double diagonal = shift;
        matrix_begin_row(&matrix);
        for (int back = 0; back <= REACH && back < rows; back++)
            for (int link = 0; link < LINKS; link++) {
                const int64_t node = (row + rows - back) % rows;
                if (back > 0 && target[node][link] != row)
                    continue;
                matrix_append(&matrix, back > 0 ? node : target[node][link], -weight[node][link]);
                diagonal += weight[node][link];
            }
        matrix_append(&matrix, row, diagonal);
    }
    return matrix;
}
