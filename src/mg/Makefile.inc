core_sources += \
	src/mg/attempts.c \
	src/mg/cost_model.c \
	src/mg/cost_model.h \
	src/mg/explain.c \
	src/mg/matrix_operator.c \
	src/mg/method.h \
	src/mg/operator.c \
	src/mg/operator.h \
	src/mg/option_table.c \
	src/mg/option_table.h \
	src/mg/options.c \
	src/mg/options.h \
	src/mg/placement.c \
	src/mg/placement.h \
	src/mg/plan.c \
	src/mg/problem.h \
	src/mg/record.c \
	src/mg/record.h \
	src/mg/setup.c \
	src/mg/solve.c \
	src/mg/solve.h \
	src/mg/solver.c \
	src/mg/solver.h \
	src/mg/strategy.c \
	src/mg/strategy.h
