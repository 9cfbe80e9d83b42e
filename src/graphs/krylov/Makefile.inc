core_sources += \
	src/graphs/krylov/asynchronous.c \
	src/graphs/krylov/bicgstab.c \
	src/graphs/krylov/cg.c src/graphs/krylov/cg.h \
	src/graphs/krylov/fgmres.c \
	src/graphs/krylov/gcr.c \
	src/graphs/krylov/iteration.c src/graphs/krylov/iteration.h \
	src/graphs/krylov/least_squares.c src/graphs/krylov/least_squares.h \
	src/graphs/krylov/nonblocking.c src/graphs/krylov/nonblocking.h \
	src/graphs/krylov/nullspace.c src/graphs/krylov/nullspace.h \
	src/graphs/krylov/progress.c src/graphs/krylov/progress.h \
	src/graphs/krylov/richardson.c src/graphs/krylov/richardson.h \
	src/graphs/krylov/workspace.c src/graphs/krylov/workspace.h
