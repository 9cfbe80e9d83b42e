#include "cli/near_null.h"

#include "cli/console.h"
#include <limits.h>
#include <stdlib.h>
#include <string.h>

static starmg_status append(struct io_vectors *all, const struct io_vectors *more, int64_t rows)
{
    double *values = NULL;
    IO_TRY(IO_ALLOCATE("the near-null vectors", values, (all->columns + more->columns) * rows));
    if (all->values)
        memcpy(values, all->values, (size_t)(all->columns * rows) * sizeof *values);
    if (rows > 0)
        memcpy(values + all->columns * rows, more->values,
               (size_t)(more->columns * rows) * sizeof *values);
    free(all->values);
    *all = (struct io_vectors){all->columns + more->columns, values};
    return STARMG_OK;
}

static starmg_status read_file(struct problem *problem, const char *path)
{
    struct io_vectors read = {0};
    IO_TRY(io_agree(MPI_COMM_WORLD, problem_begin_reading(problem, path)));
    IO_TRY(io_read_vectors(MPI_COMM_WORLD, path, &problem->box, &read));
    const starmg_status status = append(&problem->near_null, &read, io_box_size(&problem->box));
    free(read.values);
    return io_agree(MPI_COMM_WORLD, status);
}

static starmg_status read_files(struct problem *problem, const char *list)
{
    for (const char *next = list; next;) {
        char path[PATH_MAX] = {0};
        const size_t length = strcspn(next, ",");
        if (length == 0 || length >= sizeof path)
            return io_refuse("--near-null has a file name that is %s: %s",
                             length == 0 ? "empty" : "too long", list);
        memcpy(path, next, length);
        IO_TRY(read_file(problem, path));
        next = next[length] ? next + length + 1 : NULL;
    }
    return STARMG_OK;
}

starmg_status near_null_load(const struct arguments *arguments, struct problem *problem)
{
    const char *word = arguments_value(arguments, OPTION_BLOCK_SIZE);
    double size = 0;
    if (!arguments_is_number(word, &size) || !(size >= 1 && size <= INT_MAX) || size != (int)size)
        return io_refuse("--block-size must be a whole number from 1 on, not '%s'", word);
    IO_TRY(read_files(problem, arguments->given[OPTION_NEAR_NULL]));
    const struct io_vectors *vectors = &problem->near_null;
    const int count = vectors->columns < INT_MAX ? (int)vectors->columns : INT_MAX;
    return console_library(
        starmg_matrix_set_near_null(problem->op, (int)size, count, vectors->values),
        arguments->matrix);
}
