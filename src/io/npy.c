/* NumPy's .npy files: a Python dictionary that describes an array, then its bytes. */
#include "io/binary.h"
#include "io/formats.h"

#include <stdlib.h>
#include <string.h>

enum { MAGIC_SIZE = 6, MOST_AXES = 32, LONGEST_HEADER = 4096 };

struct shape {
    int axes;
    int64_t extent[MOST_AXES];
};

struct header {
    struct io_scalar scalar;
    bool fortran_order;
    struct shape shape;
};

bool io_is_npy(struct io_source *source)
{
    return io_source_has(source, 0, "\223NUMPY", MAGIC_SIZE);
}

/* The start of a key's value, or an empty string. */
static const char *value_of(const char *dictionary, const char *key)
{
    const char *at = strstr(dictionary, key);
    return at ? at + strlen(key) + strspn(at + strlen(key), "'\": ") : "";
}

static bool parse_shape(const char *at, struct shape *shape)
{
    if (*at++ != '(')
        return false;
    for (shape->axes = 0;; shape->axes++) {
        at += strspn(at, " ,L"); /* Python 2 marks long integers */
        if (*at == ')')
            return true;
        if (shape->axes == MOST_AXES || !(at = io_parse_count(at, &shape->extent[shape->axes])))
            return false;
    }
}

static starmg_status parse_type(const char *path, const char *type, struct io_scalar *scalar)
{
    const char *kind = type + (*type && strchr("<>|=", *type));
    if (*kind == 'c')
        return io_refuse_complex(path);
    int64_t size = 0;
    if (*kind && io_parse_count(kind + 1, &size) && size <= 16) {
        const bool native_big = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
        *scalar =
            (struct io_scalar){*kind, (int)size, *type == '>' || (*type != '<' && native_big)};
        if (io_scalar_is_known(*scalar))
            return STARMG_OK;
    }
    if (*type == '[')
        return io_refuse("%s holds records, not real numbers", path);
    return io_refuse("%s holds the type '%.*s', not real numbers", path, (int)strcspn(type, "'\""),
                     type);
}

static starmg_status read_header(struct io_source *source, struct header *header)
{
    const char *path = source->path;
    const unsigned char *bytes = io_source_take(source, MAGIC_SIZE + 2);
    const int length_size = bytes && bytes[MAGIC_SIZE] == 1 ? 2 : 4;
    bytes = bytes ? io_source_take(source, (size_t)length_size) : NULL;
    const size_t length = bytes ? io_decode_unsigned(bytes, length_size, false) : 0;
    if (length > IO_SOURCE_CAPACITY)
        return io_refuse("%s: the .npy header is damaged", path);
    if (!bytes || !(bytes = io_source_take(source, length)))
        return io_refuse("%s is truncated: it ends within its .npy header", path);

    char dictionary[LONGEST_HEADER + 1] = "";
    /* Messages quote the dictionary, so it keeps no control characters. */
    for (size_t i = 0; i < length && i < LONGEST_HEADER; i++)
        dictionary[i] = (char)(bytes[i] < ' ' ? ' ' : bytes[i] < 0x7F ? bytes[i] : '?');
    const char order = *value_of(dictionary, "fortran_order");
    if ((order != 'T' && order != 'F') ||
        !parse_shape(value_of(dictionary, "shape"), &header->shape))
        return io_refuse("%s: the .npy header is damaged", path);
    header->fortran_order = order == 'T';
    return parse_type(path, value_of(dictionary, "descr"), &header->scalar);
}

/* Axes of one element say nothing about the order of the values. */
static struct shape squeezed(const struct shape *shape)
{
    struct shape result = {0};
    for (int axis = 0; axis < shape->axes; axis++)
        if (shape->extent[axis] != 1)
            result.extent[result.axes++] = shape->extent[axis];
    return result;
}

static struct shape with_axis(struct shape shape, int64_t extent)
{
    shape.extent[shape.axes++] = extent;
    return shape;
}

static bool equivalent(const struct shape *shape, struct shape other)
{
    const struct shape a = squeezed(shape), b = squeezed(&other);
    return a.axes == b.axes && memcmp(a.extent, b.extent, sizeof a.extent) == 0;
}

static struct shape grid_shape(struct shape leading, const struct io_box *box, bool x_last)
{
    for (int i = 0; i < box->dimensions; i++)
        leading = with_axis(leading, box->cells[x_last ? box->dimensions - 1 - i : i]);
    return leading;
}

static void append_shape(const struct shape *shape)
{
    io_append("(");
    for (int axis = 0; axis < shape->axes; axis++)
        io_append("%s%" PRId64, axis ? ", " : "", shape->extent[axis]);
    io_append(shape->axes == 1 ? ",)" : ")");
}

static starmg_status refuse_shape(const char *path, const struct shape *shape, int64_t count,
                                  const struct io_box *box)
{
    if (squeezed(shape).axes <= 1)
        return io_refuse_count(path, count, box);
    const int64_t total = io_box_total(box), columns = count / total;
    const struct shape none = {0}, systems = with_axis(none, columns);
    const struct shape needed = grid_shape(none, box, true);
    io_record("%s has shape ", path);
    append_shape(shape);
    io_append(" where ");
    append_shape(&needed);
    if (box->dimensions > 1)
        io_append(" or (%" PRId64 ",)", total);
    io_append(" is needed");
    if (equivalent(shape, with_axis(grid_shape(none, box, false), columns)))
        io_append(": it is transposed; x must be the last axis, as in array.T");
    else if (equivalent(shape, with_axis(systems, total)) ||
             equivalent(shape, grid_shape(systems, box, true)))
        io_append(": it is transposed; several systems go along the last axis");
    return STARMG_BAD_INPUT;
}

/* How many values the header promises, if the file can hold them. */
static starmg_status count_values(const struct io_source *source, const struct header *header,
                                  int64_t *count)
{
    double product = 1;
    for (int axis = 0; axis < header->shape.axes; axis++)
        product = header->shape.extent[axis] ? product * (double)header->shape.extent[axis] : 0;
    IO_TRY(io_source_check_promise(source, product, "values", product * header->scalar.size));
    *count = (int64_t)product;
    return STARMG_OK;
}

starmg_status io_npy_vectors(struct io_source *source, const struct io_box *box,
                             struct io_vectors *vectors)
{
    struct header header = {0};
    int64_t count = 0;
    IO_TRY(read_header(source, &header));
    IO_TRY(count_values(source, &header, &count));

    const int64_t total = io_box_total(box), columns = count / total;
    const struct shape none = {0};
    const bool flat = equivalent(&header.shape, with_axis(with_axis(none, total), columns));
    const bool gridded = equivalent(&header.shape, with_axis(grid_shape(none, box, true), columns));
    if (columns == 0 || !(flat || gridded))
        return refuse_shape(source->path, &header.shape, count, box);

    const enum io_order order = !header.fortran_order ? IO_BY_CELL
                                : flat                ? IO_BY_COLUMN
                                                      : IO_REVERSED;
    IO_TRY(io_vectors_allocate(source->path, box, columns, vectors));
    return io_read_array(source, header.scalar, order, box, columns, vectors->values);
}

starmg_status io_npy_image(struct io_source *source, struct io_image *image)
{
    struct header header = {0};
    int64_t count = 0;
    IO_TRY(read_header(source, &header));
    IO_TRY(count_values(source, &header, &count));
    const struct shape *shape = &header.shape;
    if (count == 0 || shape->axes < 2 || shape->axes > 3) {
        io_record("%s has shape ", source->path);
        append_shape(shape);
        io_append(count ? " where an image needs (NY, NX) or (NZ, NY, NX)" : ", and no pixels");
        return STARMG_BAD_INPUT;
    }
    struct io_box *pixels = &image->pixels;
    *pixels = io_box_of_all(1);
    pixels->dimensions = shape->axes;
    pixels->sites = IO_PIXELS;
    for (int axis = 0; axis < shape->axes; axis++)
        pixels->cells[axis] = pixels->count[axis] = shape->extent[shape->axes - 1 - axis];
    IO_TRY(IO_ALLOCATE(source->path, image->values, (double)count));
    return io_read_array(source, header.scalar, header.fortran_order ? IO_REVERSED : IO_BY_CELL,
                         pixels, 1, image->values);
}
