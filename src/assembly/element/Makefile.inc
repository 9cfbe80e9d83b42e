core_sources += \
	src/assembly/element/background_tasks.c src/assembly/element/background_tasks.h \
	src/assembly/element/batch.c src/assembly/element/batch.h \
	src/assembly/element/coarsening.c src/assembly/element/coarsening.h \
	src/assembly/element/delayed_integration.c \
	src/assembly/element/device_batch.c src/assembly/element/device_batch.h \
	src/assembly/element/input.h \
	src/assembly/element/integration.h \
	src/assembly/element/load.c src/assembly/element/load.h \
	src/assembly/element/mesh.c src/assembly/element/mesh.h \
	src/assembly/element/rows.c
