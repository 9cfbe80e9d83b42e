core_sources += \
	src/assembly/structured/coefficients.c src/assembly/structured/coefficients.h \
	src/assembly/structured/lines.c src/assembly/structured/lines.h \
	src/assembly/structured/mesh_source.c src/assembly/structured/mesh_source.h \
	src/assembly/structured/semicoarsening.c src/assembly/structured/semicoarsening.h \
	src/assembly/structured/source.h
