core_sources += \
	src/data/async_halo.c src/data/async_halo.h \
	src/data/async_halo_lines.c src/data/async_halo_lines.h \
	src/data/box.c src/data/box.h \
	src/data/box_halo.c src/data/box_halo.h \
	src/data/exact_sum.c src/data/exact_sum.h \
	src/data/exchange.c src/data/exchange.h \
	src/data/exchange_plan.c src/data/exchange_plan.h \
	src/data/halo.c src/data/halo.h \
	src/data/layout.c src/data/layout.h \
	src/data/mail.c src/data/mail.h \
	src/data/port.c src/data/port.h \
	src/data/precision.h \
	src/data/scalars.c src/data/scalars.h \
	src/data/selection.c src/data/selection.h \
	src/data/selection_device.h \
	src/data/tiling.c src/data/tiling.h \
	src/data/vector.c src/data/vector.h
device_sources += \
	src/data/copy.cl \
	src/data/copy.h
