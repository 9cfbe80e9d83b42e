#include "io/writer.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void io_put_shared(struct io_writer *writer, const void *bytes, size_t size)
{
    if (writer->sink.is_leader)
        io_sink_put(&writer->sink, writer->offset, bytes, size);
    writer->offset += (int64_t)size;
}

void io_print(struct io_writer *writer, const char *format, ...)
{
    char line[IO_LONGEST_LINE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    io_put_shared(writer, line, strlen(line));
}

void io_print_vtk_start(struct io_writer *writer, const char *type)
{
    io_print(writer,
             "<?xml version=\"1.0\"?>\n<VTKFile type=\"%s\" version=\"1.0\" "
             "byte_order=\"%sEndian\" header_type=\"UInt64\">\n",
             type, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "Big" : "Little");
}
