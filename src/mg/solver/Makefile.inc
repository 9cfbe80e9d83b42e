core_sources += \
	src/mg/solver/attempts.c \
	src/mg/solver/correction.c \
	src/mg/solver/explain.c \
	src/mg/solver/method.h \
	src/mg/solver/observer.c src/mg/solver/observer.h \
	src/mg/solver/operator.c src/mg/solver/operator.h \
	src/mg/solver/option_table.c src/mg/solver/option_table.h \
	src/mg/solver/options.c src/mg/solver/options.h \
	src/mg/solver/plan.c \
	src/mg/solver/platform.c \
	src/mg/solver/precondition.c \
	src/mg/solver/problem.h \
	src/mg/solver/projection.c src/mg/solver/projection.h \
	src/mg/solver/provisional.c \
	src/mg/solver/record.c src/mg/solver/record.h \
	src/mg/solver/setup.c \
	src/mg/solver/solve.c src/mg/solver/solve.h \
	src/mg/solver/solver.c src/mg/solver/solver.h \
	src/mg/solver/strategy.c src/mg/solver/strategy.h \
	src/mg/solver/submission.c \
	src/mg/solver/wear.c src/mg/solver/wear.h
