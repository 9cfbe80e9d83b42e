core_sources += \
	src/mg/convection/choice.c src/mg/convection/choice.h \
	src/mg/convection/convection_level.c src/mg/convection/convection_level.h \
	src/mg/convection/convection_operator.c \
	src/mg/convection/convection_problem.c src/mg/convection/convection_problem.h \
	src/mg/convection/flow.h \
	src/mg/convection/hierarchy.c src/mg/convection/hierarchy.h \
	src/mg/convection/right_hand_side.c src/mg/convection/right_hand_side.h \
	src/mg/convection/slabs.c src/mg/convection/slabs.h
