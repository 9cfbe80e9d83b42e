bin_PROGRAMS += starmg
starmg_LDADD = libio.la $(client_libs)
starmg_SOURCES = \
	src/cli/arguments.c \
	src/cli/arguments.h \
	src/cli/console.c \
	src/cli/console.h \
	src/cli/element_options.c \
	src/cli/element_options.h \
	src/cli/grid_options.c \
	src/cli/grid_options.h \
	src/cli/help.c \
	src/cli/help.h \
	src/cli/image.c \
	src/cli/image.h \
	src/cli/info.c \
	src/cli/info.h \
	src/cli/loads.c \
	src/cli/loads.h \
	src/cli/main.c \
	src/cli/near_null.c \
	src/cli/near_null.h \
	src/cli/plan.c \
	src/cli/plan.h \
	src/cli/plot.c \
	src/cli/plot.h \
	src/cli/problem.c \
	src/cli/problem.h \
	src/cli/progress.c \
	src/cli/progress.h \
	src/cli/report.h \
	src/cli/report_json.c \
	src/cli/report_text.c \
	src/cli/results.c \
	src/cli/results.h \
	src/cli/solve.c \
	src/cli/solve.h
