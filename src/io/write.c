/* Output formats. Every value takes the same number of bytes, in text too, so each rank knows where
 * its own lie without asking the others. */
#include "io/io.h"
#include "io/writer.h"

#include <errno.h>
#include <inttypes.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { TEXT_WIDTH = 24, NPY_HEADER_SIZE = 128, NPY_PREFIX_SIZE = 10 };

static const bool big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

struct writer {
    struct io_writer file;
    const struct io_box *box;
    const struct io_vectors *vectors;
    double *const *faces;
};

static void put_binary(struct writer *writer, const double *values, int64_t columns)
{
    const int64_t size = sizeof *values;
    struct io_walk walk = io_walk_start(writer->box, columns, IO_BY_CELL);
    for (; !walk.done; io_walk_step(&walk))
        io_sink_put(&writer->file.sink, writer->file.offset + walk.in_file * size,
                    &values[walk.in_memory], sizeof *values);
    writer->file.offset += io_box_total(writer->box) * columns * size;
}

/* 17 significant digits bring back the same double. */
static void put_text(struct writer *writer, enum io_order order, int64_t per_line)
{
    const struct io_vectors *vectors = writer->vectors;
    struct io_walk walk = io_walk_start(writer->box, vectors->columns, order);
    for (; !walk.done && !writer->file.sink.error; io_walk_step(&walk)) {
        char field[IO_LONGEST_LINE];
        snprintf(field, sizeof field, "%*.16e%c", TEXT_WIDTH, vectors->values[walk.in_memory],
                 (walk.in_file + 1) % per_line ? ' ' : '\n');
        io_sink_put(&writer->file.sink, writer->file.offset + walk.in_file * (TEXT_WIDTH + 1),
                    field, TEXT_WIDTH + 1);
    }
}

static void write_txt(struct writer *writer)
{
    put_text(writer, IO_BY_CELL, writer->vectors->columns);
}

static void write_mtx(struct writer *writer)
{
    io_print(&writer->file, "%%%%MatrixMarket matrix array real general\n%" PRId64 " %" PRId64 "\n",
             io_box_total(writer->box), writer->vectors->columns);
    put_text(writer, IO_BY_COLUMN, 1);
}

static void write_npy(struct writer *writer)
{
    const struct io_box *box = writer->box;
    const int64_t columns = writer->vectors->columns;
    const unsigned char prefix[NPY_PREFIX_SIZE] = {
        0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, NPY_HEADER_SIZE - NPY_PREFIX_SIZE, 0};
    io_put_shared(&writer->file, prefix, sizeof prefix);
    io_print(&writer->file, "{'descr': '%cf8', 'fortran_order': False, 'shape': (",
             big_endian ? '>' : '<');
    for (int axis = box->dimensions - 1; axis >= 0; axis--)
        io_print(&writer->file, "%" PRId64 "%s", box->cells[axis], axis ? ", " : "");
    if (columns > 1)
        io_print(&writer->file, ", %" PRId64, columns);
    io_print(&writer->file, "%s), }", columns == 1 && box->dimensions == 1 ? "," : "");
    io_print(&writer->file, "%*s\n", (int)(NPY_HEADER_SIZE - 1 - writer->file.offset), "");
    put_binary(writer, writer->vectors->values, columns);
}

/* A 2D grid is a plane, with one coordinate along z. */
static int64_t face_count(const struct io_box *box, int axis)
{
    return axis < box->dimensions ? box->cells[axis] + (box->sites != IO_VERTICES) : 1;
}

/* In VTK's appended data, an array follows its size in bytes. */
static void declare_vtk_array(struct writer *writer, const char *name, int64_t count,
                              int64_t *offset)
{
    io_print(&writer->file,
             "<DataArray type=\"Float64\" Name=\"%s\" format=\"appended\" offset=\"%" PRId64
             "\"/>\n",
             name, *offset);
    *offset += (int64_t)sizeof(uint64_t) + count * (int64_t)sizeof(double);
}

static void begin_vtk_array(struct writer *writer, int64_t count)
{
    const uint64_t bytes = (uint64_t)count * sizeof(double);
    io_put_shared(&writer->file, &bytes, sizeof bytes);
}

static void write_vtr_header(struct writer *writer)
{
    const struct io_box *box = writer->box;
    const int64_t columns = writer->vectors->columns;
    const char *data = box->sites == IO_VERTICES ? "PointData" : "CellData";
    char extent[IO_LONGEST_LINE / 2], name[32] = "u";
    snprintf(extent, sizeof extent, "0 %" PRId64 " 0 %" PRId64 " 0 %" PRId64,
             face_count(box, 0) - 1, face_count(box, 1) - 1, face_count(box, 2) - 1);
    io_print_vtk_start(&writer->file, "RectilinearGrid");
    io_print(&writer->file, "<RectilinearGrid WholeExtent=\"%s\">\n", extent);
    io_print(&writer->file, "<Piece Extent=\"%s\">\n<%s Scalars=\"%s\">\n", extent, data,
             columns > 1 ? "u1" : "u");
    int64_t offset = 0;
    for (int64_t column = 0; column < columns; column++) {
        if (columns > 1)
            snprintf(name, sizeof name, "u%" PRId64, column + 1);
        declare_vtk_array(writer, name, io_box_total(box), &offset);
    }
    io_print(&writer->file, "</%s>\n<Coordinates>\n", data);
    for (int axis = 0; axis < 3; axis++)
        declare_vtk_array(writer, (char[]){"xyz"[axis], '\0'}, face_count(box, axis), &offset);
    io_print(&writer->file, "</Coordinates>\n</Piece>\n</RectilinearGrid>\n");
}

static void write_vtr(struct writer *writer)
{
    const struct io_box *box = writer->box;
    write_vtr_header(writer);
    io_print(&writer->file, "<AppendedData encoding=\"raw\">\n_");
    for (int64_t column = 0; column < writer->vectors->columns; column++) {
        begin_vtk_array(writer, io_box_total(box));
        put_binary(writer, writer->vectors->values + column * io_box_size(box), 1);
    }
    for (int axis = 0; axis < 3; axis++) {
        const bool given = writer->faces && axis < box->dimensions;
        begin_vtk_array(writer, face_count(box, axis));
        for (int64_t i = 0; i < face_count(box, axis); i++) {
            const double coordinate = given ? writer->faces[axis][i] : (double)i;
            io_put_shared(&writer->file, &coordinate, sizeof coordinate);
        }
    }
    io_print(&writer->file, "\n</AppendedData>\n</VTKFile>\n");
}

static const struct format {
    const char *ending;
    int least_dimensions;
    void (*write)(struct writer *writer);
} formats[] = {
    {".npy", 1, write_npy}, {".mtx", 1, write_mtx}, {".txt", 1, write_txt}, {".vtr", 2, write_vtr}};

static starmg_status find_format(const char *path, int dimensions, const struct format **format)
{
    const char *ending = strrchr(path, '.');
    for (size_t i = 0; ending && i < sizeof formats / sizeof *formats; i++) {
        if (strcasecmp(ending, formats[i].ending) != 0)
            continue;
        if (dimensions < formats[i].least_dimensions)
            return io_refuse("cannot write %s: %s needs a grid or elements; use .npy, .mtx or .txt",
                             path, ending);
        *format = &formats[i];
        return STARMG_OK;
    }
    return io_refuse("cannot write %s: unknown ending; use .npy, .mtx, .txt or, for a grid or "
                     "elements, .vtr; with --adapt also .vtu",
                     path);
}

starmg_status io_check_output(MPI_Comm comm, const char *path, int dimensions)
{
    const struct format *format;
    struct io_sink sink;
    if (!io_is_for_leaves(path))
        IO_TRY(find_format(path, dimensions, &format));
    IO_TRY(io_sink_open(comm, path, &sink));
    return io_sink_close(&sink, false);
}

starmg_status io_write(MPI_Comm comm, const char *path, const struct io_box *box,
                       const struct io_vectors *vectors, double *const faces[])
{
    const struct format *format;
    struct writer writer = {.box = box, .vectors = vectors, .faces = faces};
    IO_TRY(find_format(path, box->dimensions, &format));
    IO_TRY(io_sink_open(comm, path, &writer.file.sink));
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (plain) {
        locale_t callers = uselocale(plain);
        format->write(&writer);
        uselocale(callers);
        freelocale(plain);
    } else {
        writer.file.sink.error = errno;
    }
    return io_sink_close(&writer.file.sink, true);
}
