io_sources += \
	src/io/binary.c \
	src/io/binary.h \
	src/io/box.c \
	src/io/box.h \
	src/io/error.c \
	src/io/error.h \
	src/io/formats.c \
	src/io/formats.h \
	src/io/hypre.c \
	src/io/io.h \
	src/io/market.c \
	src/io/npy.c \
	src/io/number.c \
	src/io/number.h \
	src/io/petsc.c \
	src/io/read.c \
	src/io/sink.c \
	src/io/sink.h \
	src/io/source.c \
	src/io/source.h \
	src/io/table.c \
	src/io/text.c \
	src/io/text.h \
	src/io/vtu.c \
	src/io/write.c \
	src/io/writer.c \
	src/io/writer.h
