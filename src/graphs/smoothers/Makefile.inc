core_sources += \
	src/graphs/smoothers/chaotic_relaxation.c src/graphs/smoothers/chaotic_relaxation.h \
	src/graphs/smoothers/chebyshev.c \
	src/graphs/smoothers/gauss_seidel.c \
	src/graphs/smoothers/ilu.c \
	src/graphs/smoothers/jacobi.c \
	src/graphs/smoothers/krylov.c \
	src/graphs/smoothers/schwarz.c \
	src/graphs/smoothers/smoother.c src/graphs/smoothers/smoother.h \
	src/graphs/smoothers/subdomains.c src/graphs/smoothers/subdomains.h \
	src/graphs/smoothers/table.h \
	src/graphs/smoothers/user.c \
	src/graphs/smoothers/zebra.c
