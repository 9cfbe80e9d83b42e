core_sources += \
	src/assembly/structured/coefficients.c \
	src/assembly/structured/coefficients.h \
	src/assembly/structured/halving.c \
	src/assembly/structured/halving.h \
	src/assembly/structured/lines.c \
	src/assembly/structured/lines.h \
	src/assembly/structured/mesh_source.c \
	src/assembly/structured/mesh_source.h \
	src/assembly/structured/source.h
