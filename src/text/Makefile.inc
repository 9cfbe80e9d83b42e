# The program does not see the library's hidden symbols, so it gets a copy through libio.
core_sources += src/text/spelling.c src/text/spelling.h
io_sources += src/text/spelling.c
