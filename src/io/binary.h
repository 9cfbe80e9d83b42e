/* Numbers as binary files store them. */
#ifndef STARMG_IO_BINARY_H
#define STARMG_IO_BINARY_H

#include "io/box.h"
#include "io/source.h"

static inline uint64_t io_decode_unsigned(const unsigned char *bytes, int size, bool big_endian)
{
    uint64_t value = 0;
    for (int i = 0; i < size; i++)
        value = value << 8 | bytes[big_endian ? i : size - 1 - i];
    return value;
}

static inline int64_t io_decode_signed(const unsigned char *bytes, int size, bool big_endian)
{
    const uint64_t value = io_decode_unsigned(bytes, size, big_endian);
    const uint64_t sign = size > 0 ? UINT64_C(1) << (8 * size - 1) : 0;
    return (int64_t)((value ^ sign) - sign);
}

struct io_scalar {
    char kind; /* as in NumPy: 'f', 'i', 'u' or 'b' */
    int size;
    bool big_endian;
};

bool io_scalar_is_known(struct io_scalar scalar);

/* Reads the box's part of the array that starts at the source's position, and moves past the array.
 * Refuses values that are not finite. */
starmg_status io_read_array(struct io_source *source, struct io_scalar scalar, enum io_order order,
                            const struct io_box *box, int64_t columns, double *values);

double io_decode(const unsigned char *bytes, struct io_scalar scalar);

#endif
