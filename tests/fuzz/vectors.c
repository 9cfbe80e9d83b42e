/* Vectors and fields of 6 values in every format: finite, and the same on several ranks. */
#include "files.h"

#include <limits.h>
#include <math.h>

enum { FORM_GRID = FORM_OWN, FORM_KEYWORD = 2 * FORM_OWN };

#define FLOATS "\77\200\0\0\100\0\0\0\100\100\0\0"
#define PETSC_VECTOR "\0\22\173\116\0\0\0\6" FLOATS FLOATS

const struct seed fuzz_seeds[] = {
    SEED("\0# c\nname\n1.5, -2, \"3\"\r\n4D0|5 6 ! c\n"),
    SEED("\1a;b\n1,5;2\n2;3\n3;4\n4;5\n5;6\n6;7,5\n"),
    SEED("\0041 2 3\n4 5 6\n"),
    SEED("\0\377\3761\0 \0002\0 \0004\0*\0003\0\r\0\n\0"),
    SEED("\4NOECHO\nPERMX\n2*1.5 3*2 7 /\nECHO\n"),
    SEED("\14PORO 6*.2 /\nPERMX -- c\n5*1 2/\nCOPY\n 'PERMX' PERMY /\n/\nMULTIPLY\nPERMY 2 /\n/\n"),
    SEED("\4%%MatrixMarket matrix array real general\n2 3\n1\n2\n3\n4\n5\n6\n"),
    SEED("\0%%MatrixMarket matrix coordinate real general\n6 2 3\n1 1 1e308\n6 2 1e308\n1 1 1\n"),
    SEED("\0%%MatrixMarket vector coordinate real general\n6 2\n4 .25\n1 1\n"),
    SEED("\0020 3\n0 1\n1 2\n2 3\n3 4\n@4 5\n4 5\n5 6\n"),
    SEED("\0" PETSC_VECTOR PETSC_VECTOR),
    SEED("\1" NPY("{'descr': '>f4', 'fortran_order': False, 'shape': (6,), }      \n")
             FLOATS FLOATS),
    SEED("\4" NPY("{'descr': '<f2', 'fortran_order': True, 'shape': (2, 3, 2), }  \n")
             FLOATS FLOATS),
    {0}};

static struct io_box box_of(int form, int rank, int ranks)
{
    files_pretend(rank, ranks);
    struct io_box box = io_box_of_rank(MPI_COMM_WORLD, form & FORM_GRID ? 3 : 6);
    if (form & FORM_GRID) {
        box.dimensions = 2;
        box.cells[1] = box.count[1] = 2;
    }
    return box;
}

static void check_part(const struct io_box *box, const struct io_vectors *part,
                       const struct io_vectors *whole)
{
    INSIST(part->columns == whole->columns && part->columns > 0);
    for (struct io_walk walk = io_walk_start(box, part->columns, IO_BY_COLUMN); !walk.done;
         io_walk_step(&walk))
        INSIST(isfinite(part->values[walk.in_memory]) &&
               part->values[walk.in_memory] == whole->values[walk.in_file]);
}

bool fuzz_try(char *input, size_t size)
{
    const int form = (unsigned char)*input;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s%s", files_save(input, size),
             form & FORM_KEYWORD ? ":PERMX" : "");
    struct io_vectors whole, part;
    struct io_box box = box_of(form, 0, 1);
    const starmg_status status = io_read_vectors(MPI_COMM_WORLD, path, &box, &whole);
    const bool accepted = files_accepted(status);
    bool all_accept = status != STARMG_FAILURE; /* a share may fit in memory */
    for (int rank = 0; rank < RANKS && all_accept; rank++) {
        box = box_of(form, rank, RANKS);
        all_accept = files_accepted(io_read_vectors(MPI_COMM_WORLD, path, &box, &part));
        if (accepted && all_accept)
            check_part(&box, &part, &whole);
        free(part.values);
    }
    INSIST(all_accept == accepted);
    free(whole.values);
    return accepted;
}
