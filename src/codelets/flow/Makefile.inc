core_sources += \
	src/codelets/flow/axis.h \
	src/codelets/flow/cell_smoother.h \
	src/codelets/flow/codelets.c src/codelets/flow/codelets.h \
	src/codelets/flow/damping.h \
	src/codelets/flow/equations.c src/codelets/flow/equations.h \
	src/codelets/flow/line.c \
	src/codelets/flow/plane.h \
	src/codelets/flow/plane_cycle.c \
	src/codelets/flow/plane_smoother.c src/codelets/flow/plane_smoother.h \
	src/codelets/flow/tile.h \
	src/codelets/flow/transfer.c src/codelets/flow/transfer.h \
	src/codelets/flow/vanka.c
