core_sources += \
	src/mg/levels/structured/lines_and_planes.c src/mg/levels/structured/lines_and_planes.h \
	src/mg/levels/structured/structured_level.c src/mg/levels/structured/structured_level.h \
	src/mg/levels/structured/structured_operations.c \
	src/mg/levels/structured/subgrid.c src/mg/levels/structured/subgrid.h \
	src/mg/levels/structured/tile_blocks.c src/mg/levels/structured/tile_blocks.h
