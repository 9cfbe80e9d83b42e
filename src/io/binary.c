#include "io/binary.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

bool io_scalar_is_known(struct io_scalar scalar)
{
    const int size = scalar.size;
    if (scalar.kind == 'f')
        return size == 2 || size == 4 || size == 8 || size == (int)sizeof(long double);
    return (scalar.kind == 'i' || scalar.kind == 'u' || scalar.kind == 'b') &&
           (size == 1 || size == 2 || size == 4 || size == 8);
}

static double decode_half(uint64_t bits)
{
    const int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
    const double size = exponent == 31  ? (fraction ? NAN : INFINITY)
                        : exponent == 0 ? ldexp(fraction, -24)
                                        : ldexp(fraction + 1024, exponent - 25);
    return bits >> 15 ? -size : size;
}

/* A file does not say which long double it means, so it is taken to be this machine's. */
static double decode_long(const unsigned char *bytes, bool big_endian)
{
    const bool swap = big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    union {
        unsigned char bytes[sizeof(long double)];
        long double value;
    } native;
    for (size_t i = 0; i < sizeof native.bytes; i++)
        native.bytes[i] = bytes[swap ? sizeof native.bytes - 1 - i : i];
    return (double)native.value;
}

double io_decode(const unsigned char *bytes, struct io_scalar scalar)
{
    if (scalar.kind == 'i')
        return (double)io_decode_signed(bytes, scalar.size, scalar.big_endian);
    if (scalar.kind != 'f')
        return (double)io_decode_unsigned(bytes, scalar.size, scalar.big_endian);
    if (scalar.size == 8) {
        const uint64_t bits = io_decode_unsigned(bytes, 8, scalar.big_endian);
        double value;
        memcpy(&value, &bits, sizeof value);
        return value;
    }
    if (scalar.size == 4) {
        const uint32_t bits = (uint32_t)io_decode_unsigned(bytes, 4, scalar.big_endian);
        float value;
        memcpy(&value, &bits, sizeof value);
        return value;
    }
    if (scalar.size == 2)
        return decode_half(io_decode_unsigned(bytes, 2, scalar.big_endian));
    return decode_long(bytes, scalar.big_endian);
}

starmg_status io_read_array(struct io_source *source, struct io_scalar scalar, enum io_order order,
                            const struct io_box *box, int64_t columns, double *values)
{
    const int64_t start = io_source_offset(source), total = io_box_total(box) * columns;
    struct io_walk walk = io_walk_start(box, columns, order);
    for (int64_t next = 0; !walk.done; next = walk.in_file + 1, io_walk_step(&walk)) {
        if (walk.in_file != next)
            io_source_seek(source, start + walk.in_file * scalar.size);
        const unsigned char *bytes = io_source_take(source, (size_t)scalar.size);
        if (!bytes)
            break;
        const double value = io_decode(bytes, scalar);
        if (!isfinite(value)) {
            io_record("%s: value %" PRId64 " of %" PRId64 " is %s", source->path, walk.in_file + 1,
                      total, isnan(value) ? "NaN" : "infinite");
            if (box->dimensions > 1) {
                io_append(", for ");
                io_append_site(box, walk.in_memory % io_box_size(box));
            }
            return STARMG_BAD_INPUT;
        }
        values[walk.in_memory] = value;
    }
    io_source_seek(source, start + total * scalar.size - 1);
    if (!walk.done || !io_source_take(source, 1))
        return io_refuse("%s is truncated: it ends before the last of its %" PRId64 " values",
                         source->path, total);
    return STARMG_OK;
}
