core_sources += \
	src/mg/structured/blocks.c \
	src/mg/structured/blocks.h \
	src/mg/structured/choice.c \
	src/mg/structured/choice.h \
	src/mg/structured/hierarchy.c \
	src/mg/structured/hierarchy.h \
	src/mg/structured/on_mesh.c \
	src/mg/structured/on_mesh.h \
	src/mg/structured/structured_level.c \
	src/mg/structured/structured_level.h \
	src/mg/structured/structured_operations.c \
	src/mg/structured/subgrid.c \
	src/mg/structured/subgrid.h
