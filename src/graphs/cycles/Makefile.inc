core_sources += \
	src/graphs/cycles/additive.c src/graphs/cycles/additive.h \
	src/graphs/cycles/additive_storage.c \
	src/graphs/cycles/asynchronous_additive.c src/graphs/cycles/asynchronous_additive.h \
	src/graphs/cycles/chaotic.c \
	src/graphs/cycles/cycle.c src/graphs/cycles/cycle.h \
	src/graphs/cycles/dynamic.c \
	src/graphs/cycles/fas.c \
	src/graphs/cycles/full_multigrid.c \
	src/graphs/cycles/fused.c src/graphs/cycles/fused.h \
	src/graphs/cycles/fused_additive.c \
	src/graphs/cycles/multiplicative.c \
	src/graphs/cycles/plan.h \
	src/graphs/cycles/tail.c src/graphs/cycles/tail.h \
	src/graphs/cycles/tile_smoothing.c src/graphs/cycles/tile_smoothing.h
