core_sources += \
	src/assembly/tree/distribution.c src/assembly/tree/distribution.h \
	src/assembly/tree/mesh.c src/assembly/tree/mesh.h \
	src/assembly/tree/migration.c \
	src/assembly/tree/operators.c src/assembly/tree/operators.h \
	src/assembly/tree/products.c src/assembly/tree/products.h \
	src/assembly/tree/refinement_criterion.c \
	src/assembly/tree/results.c src/assembly/tree/results.h \
	src/assembly/tree/tree.c src/assembly/tree/tree.h
