core_sources += \
	src/assembly/sparse/accumulator.h \
	src/assembly/sparse/balance.c src/assembly/sparse/balance.h \
	src/assembly/sparse/blocks.c src/assembly/sparse/blocks.h \
	src/assembly/sparse/breadth_first.c src/assembly/sparse/breadth_first.h \
	src/assembly/sparse/clustering.c src/assembly/sparse/clustering.h \
	src/assembly/sparse/disorder.c src/assembly/sparse/disorder.h \
	src/assembly/sparse/galerkin.c src/assembly/sparse/galerkin.h \
	src/assembly/sparse/growth.c src/assembly/sparse/growth.h \
	src/assembly/sparse/homes.c src/assembly/sparse/homes.h \
	src/assembly/sparse/ilu.c src/assembly/sparse/ilu.h \
	src/assembly/sparse/intake.c src/assembly/sparse/intake.h \
	src/assembly/sparse/interpolation.c src/assembly/sparse/interpolation.h \
	src/assembly/sparse/mirror.c src/assembly/sparse/mirror.h \
	src/assembly/sparse/names.c src/assembly/sparse/names.h \
	src/assembly/sparse/packing.c src/assembly/sparse/packing.h \
	src/assembly/sparse/partitioning.c src/assembly/sparse/partitioning.h \
	src/assembly/sparse/reordering.c src/assembly/sparse/reordering.h \
	src/assembly/sparse/rows.c src/assembly/sparse/rows.h \
	src/assembly/sparse/scotch_cut.c src/assembly/sparse/scotch_cut.h \
	src/assembly/sparse/sharing.c src/assembly/sparse/sharing.h \
	src/assembly/sparse/splitting.c src/assembly/sparse/splitting.h \
	src/assembly/sparse/survey.c src/assembly/sparse/survey.h \
	src/assembly/sparse/tally.c src/assembly/sparse/tally.h \
	src/assembly/sparse/transfer.c src/assembly/sparse/transfer.h
