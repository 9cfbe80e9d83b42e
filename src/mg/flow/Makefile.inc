core_sources += \
	src/mg/flow/choice.c src/mg/flow/choice.h \
	src/mg/flow/flow_grid.c src/mg/flow/flow_grid.h \
	src/mg/flow/flow_level.c src/mg/flow/flow_level.h \
	src/mg/flow/flow_operator.c \
	src/mg/flow/flow_problem.c src/mg/flow/flow_problem.h
