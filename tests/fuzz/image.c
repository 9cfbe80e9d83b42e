/* Images: finite pixels, as many as the shape says. */
#include "files.h"

#include <math.h>

const struct seed fuzz_seeds[] = {
    SEED("\0" NPY("{'descr': '|b1', 'fortran_order': False, 'shape': (2, 2), }    \n") "\0\1\1\0"),
    SEED("\1" NPY("{'descr': '>i2', 'fortran_order': True, 'shape': (2, 1, 2), }  \n") "abcdefgh"),
    SEED("\0" NPY("{'descr': '<f8', 'fortran_order': False, 'shape': (1L, 1L), }  \n") "abcdefgh"),
    {0}};

bool fuzz_try(char *input, size_t size)
{
    struct io_image image;
    if (!files_accepted(io_read_image(MPI_COMM_WORLD, files_save(input, size), &image)))
        return false;
    INSIST(image.pixels.dimensions == 2 || image.pixels.dimensions == 3);
    INSIST(io_box_size(&image.pixels) > 0);
    for (int64_t i = 0; i < io_box_size(&image.pixels); i++)
        INSIST(isfinite(image.values[i]));
    free(image.values);
    return true;
}
