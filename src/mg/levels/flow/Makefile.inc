core_sources += \
	src/mg/levels/flow/choice.c src/mg/levels/flow/choice.h \
	src/mg/levels/flow/flow_grid.c src/mg/levels/flow/flow_grid.h \
	src/mg/levels/flow/flow_level.c \
	src/mg/levels/flow/flow_operator.c \
	src/mg/levels/flow/flow_problem.c
