/* A place in a file that all ranks go through alike. */
#ifndef STARMG_IO_WRITER_H
#define STARMG_IO_WRITER_H

#include "io/sink.h"

enum { IO_LONGEST_LINE = 256 };

struct io_writer {
    struct io_sink sink;
    int64_t offset;
};

/* What all ranks know, such as a header, is the leader's to write. */
void io_put_shared(struct io_writer *writer, const void *bytes, size_t size);
__attribute__((format(printf, 2, 3))) void io_print(struct io_writer *writer, const char *format,
                                                    ...);

/* The first lines of a VTK file whose arrays each follow their size in 64 bits. */
void io_print_vtk_start(struct io_writer *writer, const char *type);

#endif
