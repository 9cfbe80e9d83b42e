core_sources += \
	src/assembly/amg/accumulator.h \
	src/assembly/amg/aggregation.c \
	src/assembly/amg/block_product.c src/assembly/amg/block_product.h \
	src/assembly/amg/block_smoothing.c \
	src/assembly/amg/block_sum.h \
	src/assembly/amg/cf_splitting.c \
	src/assembly/amg/galerkin.c \
	src/assembly/amg/interpolation.c \
	src/assembly/amg/multipass.c \
	src/assembly/amg/near_null.c src/assembly/amg/near_null.h \
	src/assembly/amg/node_aggregates.c \
	src/assembly/amg/planned_product.c src/assembly/amg/planned_product.h \
	src/assembly/amg/product_terms.c src/assembly/amg/product_terms.h \
	src/assembly/amg/smoothed_aggregation.c src/assembly/amg/smoothed_aggregation.h \
	src/assembly/amg/spectrum.c src/assembly/amg/spectrum.h \
	src/assembly/amg/splitting.c src/assembly/amg/splitting.h \
	src/assembly/amg/strength.c \
	src/assembly/amg/strong_entries.h \
	src/assembly/amg/tentative.c \
	src/assembly/amg/transfer.c src/assembly/amg/transfer.h \
	src/assembly/amg/transfer_packing.c
