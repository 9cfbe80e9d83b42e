core_sources += \
	src/mg/levels/convection/convection_level.c src/mg/levels/convection/convection_level.h \
	src/mg/levels/convection/convection_operator.c \
	src/mg/levels/convection/convection_problem.c \
	src/mg/levels/convection/flow.h \
	src/mg/levels/convection/hierarchy.c \
	src/mg/levels/convection/right_hand_side.c \
	src/mg/levels/convection/slabs.c src/mg/levels/convection/slabs.h
