core_sources += \
	src/mg/hierarchy/agglomeration.c src/mg/hierarchy/agglomeration.h \
	src/mg/hierarchy/algebraic.c src/mg/hierarchy/algebraic.h \
	src/mg/hierarchy/builder.c src/mg/hierarchy/builder.h \
	src/mg/hierarchy/capabilities.c src/mg/hierarchy/capabilities.h \
	src/mg/hierarchy/capability_table.c \
	src/mg/hierarchy/cost_model.c src/mg/hierarchy/cost_model.h \
	src/mg/hierarchy/lag.c src/mg/hierarchy/lag.h \
	src/mg/hierarchy/rippling.c src/mg/hierarchy/rippling.h \
	src/mg/hierarchy/setup.h \
	src/mg/hierarchy/u_cycle.c
