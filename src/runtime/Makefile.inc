core_sources += \
	src/runtime/allotment.c src/runtime/allotment.h \
	src/runtime/calibration.c src/runtime/calibration.h \
	src/runtime/cores.c src/runtime/cores.h \
	src/runtime/device/arrays.c \
	src/runtime/device/cuda.c \
	src/runtime/device/device.c src/runtime/device/device.h \
	src/runtime/device/driver.h \
	src/runtime/device/notes.h \
	src/runtime/device/opencl.c \
	src/runtime/device/state.h \
	src/runtime/embedded.c src/runtime/embedded.h \
	src/runtime/error.c src/runtime/error.h \
	src/runtime/floating_point.h \
	src/runtime/forecast.c src/runtime/forecast.h \
	src/runtime/hash.h \
	src/runtime/label.c src/runtime/label.h \
	src/runtime/launch.c src/runtime/launch.h \
	src/runtime/memory.c src/runtime/memory.h \
	src/runtime/message.c src/runtime/message.h \
	src/runtime/pages.c src/runtime/pages.h \
	src/runtime/phase.c src/runtime/phase.h \
	src/runtime/priority.h \
	src/runtime/resident.c src/runtime/resident.h \
	src/runtime/runtime.c src/runtime/runtime.h \
	src/runtime/scratch.c src/runtime/scratch.h \
	src/runtime/serial.c src/runtime/serial.h \
	src/runtime/task.c src/runtime/task.h \
	src/runtime/team.c src/runtime/team.h \
	src/runtime/timing.c src/runtime/timing.h \
	src/runtime/trace/gather.c src/runtime/trace/gather.h \
	src/runtime/trace/links.c src/runtime/trace/links.h \
	src/runtime/trace/mark.h \
	src/runtime/trace/paje.c \
	src/runtime/trace/task_graph.c src/runtime/trace/task_graph.h \
	src/runtime/trace/timeline.c src/runtime/trace/timeline.h \
	src/runtime/yield.c src/runtime/yield.h
device_sources += \
	src/runtime/device/dialect.h \
	src/runtime/device/groups.h \
	src/runtime/device/portable.h \
	src/runtime/device/sums.cl
