core_sources += \
	src/graphs/additive.c \
	src/graphs/additive.h \
	src/graphs/additive_storage.c \
	src/graphs/bicgstab.c \
	src/graphs/cg.c \
	src/graphs/chaos.c \
	src/graphs/chaos.h \
	src/graphs/cycle.c \
	src/graphs/cycle.h \
	src/graphs/fgmres.c \
	src/graphs/iteration.c \
	src/graphs/iteration.h \
	src/graphs/level.c \
	src/graphs/level.h \
	src/graphs/nullspace.c \
	src/graphs/nullspace.h \
	src/graphs/plan.h \
	src/graphs/progress.c \
	src/graphs/progress.h \
	src/graphs/relaxed.c \
	src/graphs/stationary.c \
	src/graphs/system.h \
	src/graphs/turnover.c \
	src/graphs/workspace.c \
	src/graphs/workspace.h
