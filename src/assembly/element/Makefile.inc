core_sources += \
	src/assembly/element/batch.c \
	src/assembly/element/batch.h \
	src/assembly/element/coarsening.c \
	src/assembly/element/coarsening.h \
	src/assembly/element/consignment.c \
	src/assembly/element/consignment.h \
	src/assembly/element/input.h \
	src/assembly/element/integration.c \
	src/assembly/element/integration.h \
	src/assembly/element/load.c \
	src/assembly/element/load.h \
	src/assembly/element/mesh.c \
	src/assembly/element/mesh.h \
	src/assembly/element/rows.c \
	src/assembly/element/rows.h \
	src/assembly/element/strands.c \
	src/assembly/element/strands.h
